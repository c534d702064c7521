const PAGE = 20;
const byId = (id) => document.getElementById(id);

const bytes = Uint8Array.from(atob(byId("packed").textContent), (c) => c.charCodeAt(0));
const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
const sentences = await new Response(unpacked).json();
const names = [...byId("parse").options].slice(1).map((option) => option.textContent);
let first = 0;

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function addFigure(parent, caption, picture) {
  const figure = add(parent, "figure");
  add(figure, "figcaption", caption);
  // The pictures were escaped when they were drawn.
  figure.insertAdjacentHTML("beforeend", picture);
}

function show() {
  const [kind, label, only] = ["kind", "label", "parse"].map((id) => byId(id).value);
  const isChosen = (i) => only === "" || Number(only) === i;
  const matches = (parse, i) =>
    isChosen(i) && (label ? parse[kind].includes(label) : parse[kind].length > 0);
  const found = sentences.filter((sentence) => sentence.parses.some(matches));
  const page = found.slice(first, first + PAGE);
  byId("count").textContent = found.length
    ? `${first + 1} to ${first + page.length} of ${found.length} sentences`
    : "No sentences match";
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE >= found.length;
  byId("sentences").replaceChildren();
  for (const sentence of page) {
    const article = add(byId("sentences"), "article");
    add(article, "h3", sentence.name);
    const pictures = add(article, "div");
    pictures.className = "scroll";
    addFigure(pictures, "gold", sentence.gold);
    sentence.parses.forEach((parse, i) => isChosen(i) && addFigure(pictures, names[i], parse.picture));
  }
}

function turnTo(index) {
  first = index;
  show();
  byId("trees").scrollIntoView();
}

for (const id of ["kind", "label", "parse"]) byId(id).onchange = () => turnTo(0);
byId("previous").onclick = () => turnTo(first - PAGE);
byId("next").onclick = () => turnTo(first + PAGE);
show();
