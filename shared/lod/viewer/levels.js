// Shows one level at a time. Each node of the scene is a face.

/** @type {{come: number[], go: number[], caption: string}[]} */
const changes = data;
const levelSlider = /** @type {HTMLInputElement} */ (element("level"));
const levelLines = document.querySelectorAll("table:last-of-type tbody tr");
const levelRows = Array.from(levelLines, (row) => /** @type {HTMLElement} */ (row));
const FRESH = [108, 160, 216, 255];

function showLevel() {
  const level = levelSlider.valueAsNumber;
  scene.nodes.forEach((node, face) => {
    viewer.show(face, false);
    viewer.setColor(face, node.color);
  });
  for (const { come, go } of changes.slice(0, level + 1)) {
    go.forEach((face) => viewer.show(face, false));
    come.forEach((face) => viewer.show(face));
  }
  if (level > 0) changes[level].come.forEach((face) => viewer.setColor(face, FRESH));
  levelRows.forEach((row, index) => row.classList.toggle("chosen", index === level));
  // In a narrow window the whole page would scroll, and take the model out of sight.
  const side = element("chooser").parentElement;
  if (side && side.scrollHeight > side.clientHeight) levelRows[level].scrollIntoView({ block: "nearest" });
  element("level-label").textContent = `Level ${level} of ${changes.length - 1}: ${changes[level].caption}`;
}

levelRows.forEach((row, level) => {
  row.tabIndex = 0;
  row.onclick = () => {
    levelSlider.valueAsNumber = level;
    showLevel();
  };
  row.onkeydown = (event) => {
    if (event.key === "Enter") row.click();
  };
});
levelSlider.oninput = showLevel;
showLevel();
