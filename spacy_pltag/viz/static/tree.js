// Zooms the trees, all alike, and saves one as SVG.

const [SMALLEST, LARGEST, STEP] = [0.05, 3, 1.25];
let zoom = 1;

function applyZoom(within) {
  for (const svg of within.querySelectorAll(".tree svg")) {
    svg.style.cssText = `width:${svg.getAttribute("width") * zoom}px;height:auto`;
  }
}

// Keeps the middle of the window where it is.
function zoomTo(level, frame) {
  const across = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
  const down = (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight;
  zoom = Math.min(Math.max(level, SMALLEST), LARGEST);
  applyZoom(document);
  frame.scrollLeft = across * frame.scrollWidth - frame.clientWidth / 2;
  frame.scrollTop = down * frame.scrollHeight - frame.clientHeight / 2;
}

function saveTree(svg) {
  const copy = svg.cloneNode(true);
  copy.removeAttribute("style");
  const text = new XMLSerializer().serializeToString(copy);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = "tree.svg";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function useTool(tool, panel) {
  const [frame, svg] = [".scroll", "svg"].map((part) => panel.querySelector(part));
  if (tool === "in") zoomTo(zoom * STEP, frame);
  if (tool === "out") zoomTo(zoom / STEP, frame);
  if (tool === "fit") zoomTo(Math.min((frame.clientWidth - 1) / svg.getAttribute("width"), 1), frame);
  if (tool === "save") saveTree(svg);
}

document.addEventListener("click", ({ target }) => {
  if (target.matches(".tree [data-tool]")) useTool(target.dataset.tool, target.closest(".tree"));
});
document.addEventListener("keydown", ({ target, key, ctrlKey, metaKey }) => {
  const tool = { "+": "in", "=": "in", "-": "out", 0: "fit" }[key];
  const panel = target.closest?.(".tree");
  if (tool && panel && !ctrlKey && !metaKey) useTool(tool, panel);
});
