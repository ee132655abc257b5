// On the live page, the server draws the sentences again whenever the text changes.

const box = document.getElementById("text");
const problem = document.getElementById("problem");
const sentences = document.getElementById("sentences");
let shown = ""; // the text that the sentences on the page come from
let isWaiting = false;

// The server's HTML, or null after saying what went wrong.
async function draw(request) {
  try {
    const response = await fetch("draw", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(request),
    });
    const answer = await response.text();
    problem.textContent = response.ok ? "" : answer;
    return response.ok ? answer : null;
  } catch {
    problem.textContent = "the server did not answer; see the terminal where pltag serve runs";
    return null;
  }
}

// One request at a time, so that fast typing skips texts instead of queueing them.
async function update() {
  box.style.height = "auto";
  box.style.height = `${box.scrollHeight + 2}px`;
  if (isWaiting) return;
  isWaiting = true;
  sentences.ariaBusy = "true";
  let text;
  do {
    text = box.value;
    const html = await draw({ text });
    if (html !== null) {
      shown = text;
      sentences.innerHTML = html;
      history.replaceState(null, "", text ? `#${new URLSearchParams({ text })}` : location.pathname);
      markAll();
    }
  } while (text !== box.value);
  isWaiting = false;
  sentences.ariaBusy = "false";
}

followSliders(async (section, stop) => {
  const sentence = [...sentences.children].reverse().indexOf(section);
  const html = await draw({ text: shown, sentence, stop });
  return html === null ? null : { stop, html };
});

// The text is kept after the address's #, which a browser does not send anywhere.
function restore() {
  box.value = new URLSearchParams(location.hash.slice(1)).get("text") ?? box.value;
  update();
}

document.addEventListener("click", async ({ target }) => {
  if (target.dataset.example) {
    box.value = target.dataset.example;
    update();
  } else if (target.id === "link") {
    const isCopied = await navigator.clipboard.writeText(location.href).then(() => true, () => false);
    target.textContent = isCopied ? "Copied" : "Copy it from the address bar";
    setTimeout(() => (target.textContent = "Copy a link"), 2000);
  }
});
box.addEventListener("input", update);
addEventListener("hashchange", restore);
restore();
