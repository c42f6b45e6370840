"""Drives headless Chromium through its debugging pipe, so that no port is opened."""

import base64
import json
import os
import select
import shutil
import subprocess
import time
from contextlib import contextmanager

NAMES = ("chromium", "chromium-browser", "google-chrome")
PROGRAM = next(filter(None, map(shutil.which, NAMES)), None) if os.name == "posix" else None
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe --window-size=1200,900"
)
PATIENCE = 120
CTRL, SHIFT = 2, 8
DRAWN = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


class Browser:
    """`requests` and `errors` are those of the page that was opened last."""

    def __init__(self, profile):
        words = [PROGRAM, *FLAGS.split(), f"--user-data-dir={profile}"]
        words += ["--no-sandbox"] * (os.geteuid() == 0)
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *words],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.count, self.unread, self.events, self.session = 0, b"", [], {}
        target = self.call("Target.createTarget", {"url": "about:blank"})
        self.session = self.call("Target.attachToTarget", target | {"flatten": True})
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable", {})

    def close(self):
        self.process.stdin.close()  # Chromium ends with its pipe
        try:
            self.process.wait(20)
        finally:
            self.process.kill()
            self.process.stdout.close()

    def call(self, method, params):
        self.count += 1
        message = {"id": self.count, "method": method, "params": params} | self.session
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._read()).get("id") != self.count:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def _read(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium is silent"
            more = self.process.stdout.read(1 << 16)
            assert more, "Chromium has ended"
            self.unread += more
        text, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(text))
        return self.events[-1]

    def _seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, place):
        """A file or an address. A report is open once its replay has been unpacked."""
        url = place if isinstance(place, str) else place.resolve().as_uri()
        with self.loading():
            self.call("Page.navigate", {"url": url})
        self.wait("!document.querySelector('#replay:empty')")
        self.value(DRAWN)  # a click on a page that has not been drawn yet can be lost

    @contextmanager
    def loading(self):
        """What is done within this block leads to another page."""
        self.value("0")
        self.events.clear()
        yield
        while not self._seen("Page.loadEventFired"):
            self._read()

    def resize(self, width, height, scale=1):
        size = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", size)

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.call("Page.captureScreenshot", {})["data"]))

    def wait(self, condition):
        """Until a condition holds on the page."""
        limit = time.monotonic() + PATIENCE
        while not self.value(f"Boolean({condition})"):
            assert time.monotonic() < limit, (condition, self.errors, self.texts(".toast"))
            time.sleep(0.05)

    @property
    def requests(self):
        return [each["request"]["url"] for each in self._seen("Network.requestWillBeSent")]

    @property
    def errors(self):
        return self._seen("Runtime.exceptionThrown") + self._seen("Log.entryAdded")

    def value(self, script):
        options = {"expression": script, "returnByValue": True, "awaitPromise": True}
        answer = self.call("Runtime.evaluate", options)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def texts(self, selector):
        nodes = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.value(f"{nodes}.map(node => node.textContent)")

    def press(self, key, code, modifiers=0):
        """The `modifiers` are a sum of CTRL and SHIFT."""
        event = {"key": key, "windowsVirtualKeyCode": code, "modifiers": modifiers}
        down = {"type": "keyDown", "text": "\r"} if key == "Enter" else {"type": "rawKeyDown"}
        self.call("Input.dispatchKeyEvent", event | down)
        self.call("Input.dispatchKeyEvent", event | {"type": "keyUp"})

    def type(self, text):
        for letter in text:
            self.call("Input.dispatchKeyEvent", {"type": "keyDown", "key": letter, "text": letter})

    def spot(self, selector, share=0.5):
        """The point at this share of an element's width, once that is in view."""
        node = f"document.querySelector({json.dumps(selector)})"
        script = f"{node}.scrollIntoView({{block: 'nearest'}}); {node}.getBoundingClientRect()"
        box = self.value(f"{script}.toJSON()")
        return box["x"] + share * box["width"], box["y"] + box["height"] / 2

    def mouse(self, kind, spot, modifiers=0):
        event = {"type": kind, "button": "left", "clickCount": 1, "modifiers": modifiers}
        held = {"buttons": int(kind != "mouseReleased"), "x": spot[0], "y": spot[1]}
        self.call("Input.dispatchMouseEvent", event | held)

    def click(self, selector, share=0.5, modifiers=0):
        spot = self.spot(selector, share)
        self.mouse("mousePressed", spot, modifiers)
        self.mouse("mouseReleased", spot, modifiers)

    def drag(self, start, end, modifiers=0):
        """Each end is a selector or a point."""
        start, end = (self.spot(each) if isinstance(each, str) else each for each in (start, end))
        self.mouse("mousePressed", start, modifiers)
        self.mouse("mouseMoved", end, modifiers)
        self.mouse("mouseReleased", end, modifiers)
