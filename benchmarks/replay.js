// Runs in a page: how many pictures a second Plotly alone draws, given each plot's figures.
(async (figures) => {
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < 4000; count++) {
    for (const [id, figure] of Object.entries(figures[count % figures.length])) {
      Plotly.react(id, ...JSON.parse(figure), { displayModeBar: false });
    }
    await new Promise(requestAnimationFrame);
  }
  return (count * 1000) / (performance.now() - start);
});
