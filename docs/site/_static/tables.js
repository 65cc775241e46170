// A table that is wider than the page scrolls sideways. Say so, and keep its row labels in view.

const SLACK = 2; // pixels of overflow that are mere rounding

// Where a cell's text may lie: its box without the padding.
function textBox(cell) {
  const { left, right } = cell.getBoundingClientRect();
  const padding = parseFloat(getComputedStyle(cell).paddingLeft);
  return { left: left + padding, right: right - padding };
}

function watch(scroller) {
  const hint = document.createElement("p");
  hint.className = "more-columns";
  hint.textContent = "Scroll sideways for more columns →";
  scroller.before(hint);
  scroller.classList.add("table-scroller");
  const cells = [...scroller.querySelectorAll("tr > :not(:first-child)")];

  function update() {
    const isWide = scroller.scrollWidth > scroller.clientWidth + SLACK;
    hint.hidden = !isWide;
    scroller.classList.toggle("is-wide", isWide);
    scroller.tabIndex = isWide ? 0 : -1; // so that a keyboard can scroll it
    if (!scroller.querySelector("tr > *")) return;
    // Half of a number would read as another number, so a cell that is cut off fades.
    const left = scroller.querySelector("tr > *").getBoundingClientRect().right;
    const right = scroller.getBoundingClientRect().right;
    const boxes = cells.map(textBox);
    boxes.forEach((box, i) => {
      const canFit = box.right - box.left <= right - left;
      const isCut = box.left < left - SLACK || box.right > right + SLACK;
      cells[i].classList.toggle("is-cut", isWide && canFit && isCut);
    });
  }

  scroller.addEventListener("scroll", update, { passive: true });
  const observer = new ResizeObserver(update); // typeset formulas change a table's width
  observer.observe(scroller);
  observer.observe(scroller.querySelector("table"));
}

// The theme wraps Markdown's tables, and myst-nb those of pandas.
window.addEventListener("load", () => {
  const tables = document.querySelectorAll("article table.docutils, article table.dataframe");
  new Set([...tables].map((table) => table.closest(".table-wrapper, .text_html"))).forEach(
    (scroller) => scroller && watch(scroller),
  );
});
