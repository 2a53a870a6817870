// @ts-check
// Tells a browser that is too old for the app so, in syntax that every browser reads.
// docs/administrator.md has the versions, which follow from these features.
(function () {
  var hasStyles = typeof CSS === "object" && CSS.supports("selector(:has(*))") && CSS.supports("grid-template-rows", "subgrid") && CSS.supports("height", "1lh");
  var hasElements = typeof HTMLDialogElement === "function" && "inert" in HTMLElement.prototype;
  var fault = "";
  if (!hasStyles || !hasElements) {
    fault = "This browser is too old for Sightline. It needs Chrome or Edge 117, Firefox 121, Safari 16.4, or a later version.";
  } else if (typeof WebAssembly !== "object") {
    fault = "Sightline needs WebAssembly, which is turned off in this browser. Lockdown Mode on Apple devices does that, unless this site is made an exception.";
  }
  var loading = document.getElementById("loading");
  if (fault && loading) {
    loading.textContent = fault;
    loading.setAttribute("data-unsupported", "");
  }
})();
