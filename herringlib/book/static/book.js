// Whatever scrolls sideways must be reachable by keyboard. The theme sees to that when the page
// loads, but not for what is folded away then, nor for equations.
addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector("article.bd-article");
  if (!article) return;
  new ResizeObserver(() => {
    const boxes = article.querySelectorAll("pre, div.math, .pst-scrollable-table-container");
    const scrolling = [...boxes].filter((box) => box.scrollWidth > box.clientWidth);
    for (const box of scrolling) box.tabIndex = 0;
  }).observe(article);
});
