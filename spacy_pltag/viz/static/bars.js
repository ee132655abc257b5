// Shows the chosen measure in every sentence's bars. The page comes with surprisal drawn.

const BAR_HEIGHT = 60;
const surprisalBars = new WeakMap();
let measure = 0;

function applyMeasure(section) {
  const choice = section.querySelector(".measure");
  if (!choice) return;
  choice.selectedIndex = measure;
  choice.nextElementSibling.hidden = measure > 0;
  const bars = [...section.querySelectorAll(".bar")];
  const values = bars.map((bar) => bar.dataset.values.split(" ")[measure]);
  const highest = Math.max(...values, 2);
  bars.forEach((bar, index) => {
    if (!surprisalBars.has(bar)) surprisalBars.set(bar, [...bar.childNodes]);
    const column = document.createElement("i");
    column.className = "syntactic";
    column.style.height = `${(BAR_HEIGHT * values[index]) / highest}px`;
    bar.replaceChildren(...(measure ? [values[index], column] : surprisalBars.get(bar)));
  });
}

document.addEventListener("change", ({ target }) => {
  if (!target.matches(".measure")) return;
  measure = target.selectedIndex;
  document.querySelectorAll(".sentence").forEach(applyMeasure);
});
