// Goes first in a page under test. Once it has loaded, replaces it with a list of its faults and its text.
const faults = [];
addEventListener("error", event => faults.push("error: " + (event.message ?? event.target.outerHTML)), true);

function checkChart(svg) {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")].map(text => ({text: text.textContent, box: text.getBoundingClientRect()}));
  const fault = words => faults.push(`${words}, in ${svg.querySelector("title")?.textContent}`);
  texts.forEach(({text, box}, index) => {
    if (box.left < frame.left - 1 || box.right > frame.right + 1 || box.top < frame.top - 1 || box.bottom > frame.bottom + 1)
      fault(`clipped: ${text}`);
    for (const {text: other, box: next} of texts.slice(index + 1)) {
      const across = Math.min(box.right, next.right) - Math.max(box.left, next.left);
      const down = Math.min(box.bottom, next.bottom) - Math.max(box.top, next.top);
      if (across > 1 && down > 2) fault(`overlap: ${text} and ${other}`);
    }
  });
  // The frame, the ticks and the grid are gray.
  const colors = [...svg.querySelectorAll("path")].flatMap(path => [path.getAttribute("fill"), path.getAttribute("stroke")]);
  if (!colors.some(color => /^#/.test(color) && !/^#(..)\1\1$/.test(color))) fault("empty");
}

addEventListener("load", () => {
  document.documentElement.style.width = "360px";
  if (document.body.scrollWidth > 360) faults.push("too wide for a phone: " + document.body.scrollWidth);
  for (const entry of performance.getEntriesByType("resource")) faults.push("request: " + entry.name);
  for (const element of document.querySelectorAll("[src], [href]:not([href^='#'], [href^='data:'])"))
    faults.push("request: " + element.outerHTML);
  if (document.scripts.length > 1) faults.push("script");
  const charts = document.querySelectorAll("svg");
  charts.forEach(checkChart);
  const headings = [...document.querySelectorAll("h2")].map(heading => heading.textContent);
  const findings = JSON.stringify({faults, charts: charts.length, headings, text: document.body.textContent});
  // As escapes, these three survive the browser's own escaping of its dump.
  document.body.textContent = "FINDINGS" + findings.replace(/[<>&\u00a0]/g, letter => "\\u" + letter.charCodeAt(0).toString(16).padStart(4, "0")) + "END";
  document.scripts[0].remove();
});
