// Push to talk, by pointer and by keyboard.

const HOLD_MS = 350;

// On another control, a tap of the space bar works that control, and holding it records.
function takeTalking(live) {
  const talk = byId("talk");
  let waiting = null;
  let isHeld = false;
  const press = (lateMs) => {
    isHeld = true;
    live.press(lateMs);
  };
  const release = () => {
    clearTimeout(waiting);
    isHeld = false;
    live.release();
  };
  const talks = ({ code, target }) =>
    !talk.hidden && (code === "Space" ? !target.matches("[type=text]") : code === "Enter" && target === talk);

  talk.onpointerdown = (event) => {
    talk.setPointerCapture(event.pointerId);
    live.press(0);
  };
  talk.oncontextmenu = (event) => event.preventDefault(); // a long touch opens it
  talk.onlostpointercapture = window.onblur = release;
  document.onkeydown = (event) => {
    if (!talks(event)) return;
    const isControl = event.target !== talk && event.target.matches("button, summary, [type=checkbox], [type=radio]");
    if (!isControl || event.repeat) event.preventDefault();
    if (event.repeat) return;
    if (isControl) waiting = setTimeout(() => press(HOLD_MS), HOLD_MS);
    else press(0);
  };
  document.onkeyup = (event) => {
    if (event.code !== "Space" && event.code !== "Enter") return;
    if (isHeld) event.preventDefault();
    release();
  };
}
