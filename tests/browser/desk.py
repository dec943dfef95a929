"""A step and a few questions on the stage, with a clock that a test can wind on."""

import json
from base64 import urlsafe_b64encode

import popwidgets as pw
from popwidgets import teaching as ask

# Chromium drops downloads that come too fast, so their text is taken on the way.
_CATCH_FILES = """HTMLAnchorElement.prototype.click = function () {
    window.file = fetch(this.href).then(it => it.text());
}"""


def link_to(theta, key="bend", **settings):
    state = {"version": 1, "panel": "GrowthCurve", "settings": {"theta": theta, **settings}}
    return f"#pw=1&panel={key}&state={urlsafe_b64encode(json.dumps(state).encode()).decode()}"


class Desk:
    """Each `open` is a new page with a new kernel."""

    def __init__(self, stage):
        self.stage, self.page = stage, stage.page
        self.page.add_init_script(_CATCH_FILES)
        self.page.clock.install()

    def open(self, lesson="one", suffix="", predicts=False, prompt="Bend it.", **settings):
        for widget in self.stage.widgets:
            widget.close()
        self.stage.widgets.clear()
        panel = self.panel = pw.GrowthCurve(controls=["theta"], charts=["curve"], **settings)
        task = ask.Task(
            "task",
            prompt,
            panel,
            lambda it: it.theta < 0.5,
            found=lambda it: f"{it.theta:g}",
            solution={"theta": 0.25},
        )
        guess = ask.Predict("guess", "Which way?", ["Up", "Down"]) if predicts else None
        self.step = ask.Step("bend", "Bend", "Text.", panel, predict=guess, task=task)
        self.stage.widgets.append(self.step)
        others = [
            ask.Choice("choice", "Which?", "Right", {"Wrong": "No."}),
            ask.Text("text", "Why?"),
        ]
        panel.refresh()
        asked = filter(None, (self.step.predict, self.step.task))
        parts = [self.step.opening, *asked, self.stage.keeper_of(panel), *others]
        self.stage.show(*parts, ask.AnswerSheet(), at=f"/{lesson}.ipynb{suffix}")
        self.wait()

    def wait(self):
        """Until the kernel has answered, and a task that is met has had time to tick."""
        self.stage.sync()
        self.page.clock.run_for(1000)
        self.stage.sync()

    def move(self, **settings):
        self.panel.update(**settings)
        self.wait()

    def press(self, name):
        self.stage.press(name)
        self.wait()

    def state_of(self, key):
        return self.stage.card(key).get_attribute("data-state")

    def saved(self):
        self.page.get_by_role("button", name="Save to a file").dispatch_event("click")
        return self.page.evaluate("window.file")

    def load(self, text):
        file = {"name": "work.json", "mimeType": "application/json", "buffer": text.encode()}
        self.page.locator(".pw-sheet .pw-feedback").evaluate("it => it.replaceChildren()")
        reply = self.stage.load(file)
        self.page.locator(".pw-sheet .pw-feedback:not(:empty)").wait_for()
        self.wait()
        return reply

    def answers(self):
        """What the present person's file would hold."""
        held = json.loads(self.saved())["answers"]
        return {(it["lesson"], it["key"]): it["answer"] for it in held if it["submitted"]}
