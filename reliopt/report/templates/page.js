"use strict";

const reliopt = (() => {
  const axis = {
    automargin: true,
    gridcolor: "#e6eaee",
    zerolinecolor: "#c4ccd4",
    linecolor: "#8894a0",
    showline: true,
    ticks: "outside",
    tickcolor: "#8894a0",
    exponentformat: "e",
    minexponent: 5,
    separatethousands: true,
    tickformatstops: [{ dtickrange: [1e4, 1e8], value: ",.0f" }],
    title: { standoff: 8 },
  };
  const template = {
    layout: {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2530" },
      margin: { l: 10, r: 16, t: 28, b: 10 },
      legend: { orientation: "h", traceorder: "normal", x: 0, y: 0, yref: "container", yanchor: "bottom" },
      hovermode: "closest",
      hoverlabel: { namelength: -1 },
      // On a touch screen a drag must scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      xaxis: axis,
      yaxis: axis,
    },
  };
  const config = {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
  };

  /** Draw or redraw { data, layout } in an element, with the looks that all plots share. */
  const draw = (element, { data, layout }) => Plotly.react(element, data, { template, ...layout }, config);

  /** For paper, each plot is drawn at a size of its own, and then scaled to the page as a picture. */
  function fitPlots(onPaper) {
    for (const plot of document.querySelectorAll(".js-plotly-plot")) {
      const isAlone = !plot.closest(".figures") || plot.closest("figure").matches(".diagram, :only-child");
      const [width, height] = plot.id === "front-plot" ? [820, 400] : plot.closest(".diagram") ? [820, 340] : isAlone ? [820, 300] : [440, 270];
      Plotly.relayout(plot, onPaper ? { width, height } : { width: null, height: null, autosize: true });
      plot.style.setProperty("--ratio", width / height);
      for (const picture of plot.querySelectorAll(".main-svg")) {
        if (onPaper) picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
        else picture.removeAttribute("viewBox");
      }
    }
  }
  addEventListener("beforeprint", () => fitPlots(true));
  addEventListener("afterprint", () => fitPlots(false));

  // One figure at a time, so that a long page answers its reader while it fills in.
  const drawn = (async () => {
    for (const source of document.querySelectorAll("script.plot-data")) {
      await draw(source.previousElementSibling, JSON.parse(source.textContent));
      await new Promise((resume) => setTimeout(resume));
    }
    document.body.dataset.drawn = "true";
  })();

  return { draw, drawn };
})();
