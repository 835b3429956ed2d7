"use strict";
const map = document.getElementById("map");
const view = map.viewBox.baseVal;
const whole = { width: view.width, height: view.height };
let zoom = 1;

function showTruck(truck) {
  for (const element of document.querySelectorAll("[data-truck]")) {
    element.classList.toggle("other", truck !== "" && element.dataset.truck !== truck);
  }
  const routes = [...map.querySelectorAll("[data-truck]:not(.other) .route")];
  const visited = new Set(routes.flatMap((route) => route.dataset.nodes.split(" ")));
  for (const farm of map.querySelectorAll(".farm")) {
    farm.classList.toggle("other", truck !== "" && !visited.has(farm.dataset.node));
  }
  map.classList.toggle("one-truck", truck !== "");
}

function centreOn(x, y) {
  view.width = whole.width / zoom;
  view.height = whole.height / zoom;
  view.x = Math.max(0, Math.min(x - view.width / 2, whole.width - view.width));
  view.y = Math.max(0, Math.min(y - view.height / 2, whole.height - view.height));
}

function zoomBy(factor) {
  zoom = Math.max(1, Math.min(zoom * factor, 32));
  centreOn(view.x + view.width / 2, view.y + view.height / 2);
  map.style.setProperty("--shrink", 1 / zoom);
  map.classList.toggle("zoomed", zoom > 1);
  map.classList.toggle("close", zoom >= 4);
}

for (const button of document.querySelectorAll("[data-zoom]")) {
  button.addEventListener("click", () => zoomBy(Number(button.dataset.zoom)));
}
map.addEventListener("pointermove", (event) => {
  if (!event.buttons) return;
  const pixels = map.getScreenCTM().a;
  centreOn(
    view.x + view.width / 2 - event.movementX / pixels,
    view.y + view.height / 2 - event.movementY / pixels,
  );
});
document.getElementById("truck")?.addEventListener("change", (event) => showTruck(event.target.value));
document.getElementById("print")?.addEventListener("click", () => {
  document.body.classList.add("sheets-only");
  window.print();
});

// The pixels on a page of A4 or Letter. A sheet that would be too small to read runs on instead.
const PAGE_HEIGHT = 940;
const SMALLEST_SCALE = 0.5;

function fitsAt(sheet, scale) {
  sheet.style.setProperty("--scale", scale);
  return scale * sheet.offsetHeight <= PAGE_HEIGHT && sheet.scrollWidth <= sheet.clientWidth + 1;
}

function fitToPage(sheet) {
  sheet.classList.add("paper");
  if (fitsAt(sheet, 1)) return;
  let scale = SMALLEST_SCALE;
  for (let step = (1 - scale) / 2; step > 0.02; step /= 2) {
    if (fitsAt(sheet, scale + step)) scale += step;
  }
  sheet.style.setProperty("--scale", scale);
}

const sheets = document.querySelectorAll(".sheet");
window.addEventListener("beforeprint", () => sheets.forEach(fitToPage));
window.addEventListener("afterprint", () => {
  document.body.classList.remove("sheets-only");
  for (const sheet of sheets) sheet.classList.remove("paper");
});
