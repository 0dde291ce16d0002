"""Pressing a clicker, and what every slide must be: in view, and readable from the back."""

# What a slide shows: its smallest type, and anything that scrolls or lies beyond the window.
INSPECT = """() => {
  const root = document.querySelector("dialog[open]") ?? document.body;
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const [sizes, outside] = [[], []];
  while (walker.nextNode()) {
    const { parentElement: holder, textContent: words } = walker.currentNode;
    const hidden = holder.closest(".unseen, .skip, option, #js-plotly-tester");
    if (!words.trim() || hidden || !holder.checkVisibility()) continue;
    const box = holder.getBoundingClientRect();
    const frame = holder.closest(".plot")?.getBoundingClientRect() ??
      { left: 0, top: 0, right: innerWidth, bottom: innerHeight };
    sizes.push([parseFloat(getComputedStyle(holder).fontSize), words]);
    const beyond = Math.max(
      frame.left - box.left, frame.top - box.top, box.right - frame.right, box.bottom - frame.bottom
    );
    if (beyond > 3) outside.push(words);
  }
  const scrolling = [document.documentElement, ...root.querySelectorAll("*")].filter((part) =>
    (part === document.documentElement || /auto|scroll/.test(getComputedStyle(part).overflowY)) &&
    (part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1)
  );
  const controls = [...root.querySelectorAll(".control")].filter((part) => part.checkVisibility());
  return {
    smallest: sizes.sort(([a], [b]) => a - b)[0],
    outside,
    scrolling: scrolling.map((part) => part.id || part.className || part.tagName),
    controls: controls.map((part) => part.dataset.key).sort(),
  };
}"""


def press(visitor, key="PageDown"):
    before = visitor.page.inner_text("body")
    visitor.page.keyboard.press(key)
    for _ in range(600):
        if visitor.settle().page.inner_text("body") != before:
            break
        visitor.page.wait_for_timeout(50)
    visitor.page.wait_for_timeout(100)
    return visitor.settle()


def assert_is_a_slide(visitor, controls=()):
    found = visitor.page.evaluate(INSPECT)
    size, words = found.pop("smallest")
    assert size >= (24 if visitor.page.viewport_size["width"] > 1000 else 9.5), words
    assert found == {"outside": [], "scrolling": [], "controls": sorted(controls)}, (
        visitor.page.url,
        found,
    )
