// Moves each sentence's slider. The script that follows this one supplies the views.

const sliderOf = (section) => section.querySelector(".slider input");

// Show where the slider stands: its last stop is the finished sentence.
function mark(section, stop) {
  const words = section.querySelectorAll(".strip li");
  words.forEach((word, index) => {
    word.classList.toggle("current", index === stop);
    word.classList.toggle("ahead", index > stop);
  });
  const label = stop < words.length ? `word ${stop + 1} of ${words.length}` : "finished";
  section.querySelector("output").textContent = label;
  sliderOf(section).setAttribute("aria-valuetext", label);
  applyZoom(section);
  const tree = section.querySelector(".tree .scroll");
  // A prefix grows at its right-hand edge, and the words are at the bottom.
  if (stop < words.length) tree.scrollTo(tree.scrollWidth, tree.scrollHeight);
}

function markAll() {
  for (const section of document.querySelectorAll(".sentence")) {
    if (measure) applyMeasure(section);
    if (sliderOf(section)) mark(section, sliderOf(section).valueAsNumber);
  }
}

// viewAt(section, stop) gives a promise of the nearest stop that has a view, and that view's HTML.
function followSliders(viewAt) {
  async function move(section) {
    const wanted = sliderOf(section).valueAsNumber;
    const view = await viewAt(section, wanted);
    if (!view || sliderOf(section).valueAsNumber !== wanted) return;
    section.querySelector(".view").innerHTML = view.html;
    mark(section, view.stop);
  }

  document.addEventListener("input", ({ target }) => {
    if (target.matches(".slider input")) move(target.closest(".sentence"));
  });
  document.addEventListener("click", ({ target }) => {
    const word = target.closest(".strip li");
    const ends = target.matches("[data-tool=finish]");
    const section = target.closest(".sentence");
    if (!(word || ends) || !sliderOf(section)) return;
    const words = [...section.querySelectorAll(".strip li")];
    if (ends) {
      sliderOf(section).max = words.length;
      target.remove();
    }
    sliderOf(section).value = ends ? words.length : words.indexOf(word);
    sliderOf(section).focus({ preventScroll: true });
    move(section);
  });
}
