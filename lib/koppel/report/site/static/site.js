"use strict";

// A chart starts as its image, and turns interactive when it comes near the screen.
async function draw(place) {
  const spec = JSON.parse(place.nextElementSibling.textContent);
  const holder = document.createElement("div");
  await vegaEmbed(holder, spec, { renderer: "svg", actions: false });
  const svg = holder.querySelector("svg");
  // Below this, the labels would be too small to read; the figure scrolls instead.
  svg.style.minWidth = `${0.62 * svg.getAttribute("width")}px`;
  svg.style.maxWidth = `${svg.getAttribute("width")}px`;
  place.replaceChildren(holder);
  place.classList.add("drawn");
}

function watchCharts() {
  const observer = new IntersectionObserver((seen) => {
    for (const { target } of seen.filter((one) => one.isIntersecting)) {
      observer.unobserve(target);
      draw(target);
    }
  }, { rootMargin: "300px" });
  document.querySelectorAll(".chart").forEach((place) => observer.observe(place));
}

watchCharts();
