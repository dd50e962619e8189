"""A planner's hands on the board's page, for the tests and the benchmark."""

from contextlib import contextmanager

from playwright.sync_api import expect

from tests.scenarios.board.tabs import until

LAPTOP = {"width": 1366, "height": 768}
PATIENCE = 240_000  # ms; a search may have to compile first

_DROP = """([name, text, copies]) => {
  const dataTransfer = new DataTransfer();
  while (copies--) dataTransfer.items.add(new File([text], name));
  const options = { dataTransfer, bubbles: true, cancelable: true };
  document.body.dispatchEvent(new DragEvent("drop", options));
}"""


def _box_of(locator):
    """There is none if the timeline is drawn again just then."""
    return until(locator.bounding_box, 10)


class Hands:
    def __init__(self, page, address):
        self.page = page
        self.verdict, self.said = page.locator("#summary h2"), page.locator("#said")
        self.notice, self.dialog = page.locator("#notice"), page.locator("#dialog")
        page.goto(address)
        page.wait_for_selector("body[data-revision]")

    @contextmanager
    def stepping(self):
        """Waits until the page shows the step that is taken within."""
        body = self.page.locator("body")
        before = body.get_attribute("data-revision")
        yield
        expect(body).not_to_have_attribute("data-revision", before, timeout=PATIENCE)

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name, exact=True).first.click()

    def step(self, name):
        with self.stepping():
            self.press(name)

    def fill(self, **fields):
        """The last field of each name in the dialog."""
        for name, value in fields.items():
            field = self.dialog.locator(f"[name={name}]").last
            is_menu = field.evaluate("field => field.tagName === 'SELECT'")
            if is_menu:
                field.select_option(value)
            else:
                field.clear()
                field.press_sequentially(value)

    def submit(self, **fields):
        self.fill(**fields)
        with self.stepping():
            self.dialog.locator("button.primary").click()
        expect(self.dialog).to_be_hidden()

    def wait_for_job(self):
        expect(self.page.locator("body")).to_have_attribute("data-job", "", timeout=PATIENCE)
        self.page.wait_for_timeout(50)

    def drop_file(self, name, text, copies=1):
        self.page.evaluate(_DROP, [name, text, copies])

    def bar(self, row):
        return self.page.locator(f'#gantt :is(.mixing, .never)[data-row="{row}"]').first

    def middle_of(self, row):
        box = _box_of(self.bar(row))
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def lane(self, mixer):
        box = _box_of(self.page.locator("#gantt text").get_by_text(mixer, exact=True).first)
        return box["y"] + box["height"] / 2

    def left_of(self, row):
        box = _box_of(self.bar(row))
        return box["x"] + 1, box["y"] + box["height"] / 2

    def right_of(self, row):
        box = _box_of(self.bar(row))
        return box["x"] + box["width"] - 1, box["y"] + box["height"] / 2

    def carry(self, row, to, whole=False):
        """With the button still down."""
        mouse = self.page.mouse
        mouse.move(*self.middle_of(row))
        if whole:
            self.page.keyboard.down("Shift")
        mouse.down()
        mouse.move(*to, steps=4)

    def let_go(self):
        self.page.mouse.up()
        self.page.keyboard.up("Shift")

    def drag(self, row, to, whole=False):
        with self.stepping():
            self.carry(row, to, whole)
            self.let_go()

    def lists(self):
        """The batches' names by mixer, as they are drawn."""
        data = self.page.evaluate("fetch('/page' + location.search).then((own) => own.json())")
        rows, lists = data["view"]["batches"], {}
        for row in sorted(range(len(rows)), key=lambda own: self.middle_of(own)):
            assert abs(self.middle_of(row)[1] - self.lane(rows[row]["mixer"])) < 6
            lists.setdefault(rows[row]["mixer"], []).append(rows[row]["name"])
        return lists
