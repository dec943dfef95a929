// Turns away a browser that is too old for the figures. It is in ES5, so that any browser can run it.
(function () {
  var supports = window.CSS && CSS.supports;
  var laysOut = supports && CSS.supports("selector(:has(a))") && CSS.supports("container-type", "inline-size");
  if (laysOut && window.MathMLElement) return;
  document.body.setAttribute("data-connection", "unsupported");
  document.querySelector(".site-too-old").removeAttribute("hidden");
  var served = document.getElementById("jupyter-config-data");
  if (!served) return;
  var config = JSON.parse(served.textContent);
  var goodbye = new XMLHttpRequest();
  goodbye.open("POST", config.baseUrl + "voila/api/shutdown/" + config.kernelId);
  goodbye.send();
})();
