"""What a person does on the set-up pages."""

from playwright.sync_api import expect

PASSWORD = "a long test password"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def field(scope, label):
    return scope.get_by_label(label, exact=True).and_(scope.locator("input, textarea"))


def pick(page, label, option, within=None):
    control = field(within or page, label)
    control.click()
    if control.is_editable():
        control.fill(option)
    page.get_by_role("option", name=option, exact=True).click()


def upload(page, file):
    """A path, or the bytes of a file."""
    given = {"name": "meter.csv", "mimeType": "text/csv", "buffer": file} if isinstance(file, bytes) else file
    with page.expect_file_chooser() as chooser:
        press(page, "Choose a file")
    chooser.value.set_files(given)


def save(page, version):
    press(page, "Save")
    expect(page.locator("#form-message")).to_have_text(f"Saved as version {version}.")
