// Joins the viewer to the page's buttons, tables and player.

/** @type {(id: string) => HTMLElement} */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {SceneData} */
const scene = JSON.parse(element("scene").textContent ?? "");
/** @type {any} What the method passed to its own script. */
const data = JSON.parse(element("data").textContent ?? "");
const viewer = new Viewer(/** @type {HTMLCanvasElement} */ (element("view")), scene);
if (!viewer.renderer) element("hint").textContent = "This browser has no WebGL 2, so it cannot show the model.";

element("fit").onclick = () => viewer.fit();
for (const button of element("views").querySelectorAll("button")) {
  const { view } = button.dataset;
  if (view) button.onclick = () => viewer.look(view);
}

/** @type {HTMLElement[]} Any element with `data-nodes` or `data-marker` acts as a row. */
const linkedRows = Array.from(document.querySelectorAll("[data-nodes], [data-marker]"));
/** @type {(row?: HTMLElement) => number[]} */
const nodesOf = (row) => (row?.dataset.nodes?.match(/\d+/g) ?? []).map(Number);
/** @type {(row?: HTMLElement) => number | undefined} */
const markerOf = (row) => (row?.dataset.marker ? Number(row.dataset.marker) : undefined);

/**
 * Chooses a row, or none, and sends the document a `rowchosen` event with it as the detail.
 * @param {HTMLElement} [row]
 */
function selectRow(row) {
  for (const other of linkedRows) other.classList.toggle("chosen", other === row);
  viewer.highlight(nodesOf(row), markerOf(row));
  row?.scrollIntoView({ block: "nearest" });
  element("picked").textContent = "";
  document.dispatchEvent(new CustomEvent("rowchosen", { detail: row }));
}

for (const row of linkedRows) {
  row.tabIndex = 0;
  row.onclick = () => selectRow(row.classList.contains("chosen") ? undefined : row);
  row.onkeydown = (event) => {
    if (event.key === "Enter") row.click();
  };
}

viewer.onPick.push(({ node, marker }) => {
  const holds = (/** @type {HTMLElement} */ row) =>
    marker === undefined ? nodesOf(row).includes(node ?? -1) : markerOf(row) === marker;
  selectRow(linkedRows.filter(holds).sort((a, b) => nodesOf(a).length - nodesOf(b).length)[0]);
  element("picked").textContent = node === undefined ? "" : viewer.nodes[node].name;
});

if (scene.frames.length) {
  const slider = /** @type {HTMLInputElement} */ (element("frame"));
  /** @type {number | undefined} */
  let timer;
  const showFrame = () => {
    const { label, poses } = scene.frames[slider.valueAsNumber];
    scene.nodes.forEach((node, index) => viewer.setPose(index, poses[index] ?? node.pose));
    element("frame-label").textContent = label;
  };
  const advance = () => {
    slider.valueAsNumber = (slider.valueAsNumber + 1) % scene.frames.length;
    showFrame();
  };
  const play = (/** @type {boolean} */ playing) => {
    clearInterval(timer);
    timer = playing ? setInterval(advance, 1000 * scene.secondsPerFrame) : undefined;
    element("play").textContent = playing ? "Pause" : "Play";
  };
  slider.max = String(scene.frames.length - 1);
  slider.oninput = () => {
    play(false);
    showFrame();
  };
  element("play").onclick = () => play(timer === undefined);
  element("player").hidden = false;
  showFrame();
}
