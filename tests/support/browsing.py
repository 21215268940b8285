import re
from contextlib import contextmanager

CHROMIUM_OPTIONS = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    # The address bar's pop-ups cost each window a second. This list takes the place of
    # Playwright's, so it also names what calls out or holds up a click.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,"
    "AimEnabled,HttpsUpgrades,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,"
    "PaintHolding,PreconnectToSearch",
]


@contextmanager
def watched_page(browser, **options):
    """A page that fails its test on a script error, a dialog or a request to another host."""
    context = browser.new_context(**options)
    page = context.new_page()
    faults = []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    local = ("http://127.0.0.1:", "data:", "blob:")
    page.on("request", lambda sent: sent.url.startswith(local) or faults.append(sent.url))
    try:
        yield page
    finally:
        context.close()
    assert faults == []


@contextmanager
def open_admin(browser, demo):
    login = re.search(r"login: (\S+) +password: (\S+)\)", demo.processes[0].output)
    with watched_page(browser) as page:
        page.goto(f"{demo.url}/admin/")
        page.get_by_label("Username").fill(login[1])
        page.get_by_label("Password").fill(login[2])
        page.get_by_role("button", name="Log in").click()
        page.wait_for_url(f"{demo.url}/admin/")
        yield page


def join(page, installation, role):
    """Signs a newcomer in, by an invitation."""
    page.goto(installation.output_of("invite", f"{role}@example.com", "--role", role))
    for field in page.locator("[type=password]").all():
        field.fill("correct horse battery")
    page.get_by_role("button", name="Join").click()
    page.wait_for_url(f"{installation.url}/admin/")
