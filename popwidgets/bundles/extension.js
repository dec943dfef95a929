// Built by `make scripts`. Do not edit.
"use strict";(()=>{(window._JUPYTERLAB??={}).popwidgets={init(){},get:async()=>()=>({id:"popwidgets:page",autoStart:!0,activate:t=>dispatchEvent(new CustomEvent("popwidgets:starting",{detail:t}))})};})();
