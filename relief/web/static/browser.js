// @ts-check
// A classic script in old syntax, so that it runs where the page's modules do not.

// Of all that the page uses, :has() came last to both Chrome and Firefox.
if (!(window.CSS ? CSS.supports("selector(:has(a))") : false)) {
  document.body.insertAdjacentHTML(
    "afterbegin",
    '<p id="old-browser" role="alert">This browser is too old, so parts of this page will not work. Use Chrome or Edge 105, Firefox 121, or a later one.</p>'
  );
}
