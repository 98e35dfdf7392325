//! The HTML report, in headless Chromium.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;

use crate::machine::{self, shown};
use crate::{Outcome, trial};

const MARKUP: &str = "</script><img src=x onerror=document.title=1>";

pub fn trials() -> Vec<Trial> {
    vec![trial(
        "page/filters-and-markup",
        &[machine::HOST, "gcc", "ar", "chromium"],
        filters_and_markup,
    )]
}

fn filters_and_markup() -> Outcome {
    let folder = tempfile::tempdir()?;
    let calls: String = (0..10_000).map(|number| format!(".quad hole_{number}_x\n")).collect();
    fs::write(
        folder.path().join("top.s"),
        format!(".data\n{calls}.quad \"{MARKUP}\", low_run\n"),
    )?;
    fs::write(folder.path().join("low.s"), ".data\n.globl low_run\nlow_run: .quad 0\n")?;
    let build = "gcc -c top.s low.s && ar rcs 'lib<b>top.a' top.o && ar rcs liblow.a low.o && ldlint *.a --no-system-libs --format html";
    let page = String::from_utf8(machine::shell(folder.path(), build).stdout)?;

    let probe = r#"
        const results = [];
        const note = () => results.push(document.querySelectorAll("article").length + " shown, " + byId("shown").textContent);
        const type = (id, change) => { Object.assign(byId(id), change).dispatchEvent(new Event("input", { bubbles: true })); note(); };
        note();
        byId("more").click(); note();
        type("search", { value: "hole_77_x" });
        type("search", { value: "onerror" });
        results.push(document.querySelector(".message code").textContent === %MARKUP%);
        results.push([...document.querySelectorAll("svg text")].map((text) => text.textContent === "lib\x3cb>top.a").join());
        results.push(document.querySelectorAll("img, b").length, performance.getEntriesByType("resource").length);
        type("error", { checked: false });
        document.body.replaceChildren(results.join("|"));"#;
    let probe = probe.replace("%MARKUP%", &format!("{MARKUP:?}").replace('<', "\\x3c"));
    fs::write(
        folder.path().join("page.html"),
        format!("{page}<script>{probe}</script>"),
    )?;

    let dom = render(folder.path());
    let expected = [
        "100 shown, 10,001 of 10,001 findings match",
        "200 shown, 10,001 of 10,001 findings match",
        "1 shown, 1 of 10,001 findings match",
        "1 shown, 1 of 10,001 findings match",
        "true|true,false|0|0",
        "0 shown, 0 of 10,001 findings match",
    ];
    assert!(
        dom.contains(&expected.join("|")) && dom.contains("<title>ldlint report</title>"),
        "{}",
        &dom[dom.find("<body").unwrap_or(0)..]
            .chars()
            .take(2000)
            .collect::<String>()
    );
    Ok(())
}

fn render(folder: &Path) -> String {
    // Chromium refuses to start as root with its sandbox.
    let sandbox = "$([ $(id -u) = 0 ] && echo --no-sandbox)";
    let offline =
        "--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run";
    shown(&machine::shell(
        folder,
        &format!(
            "chromium --headless --disable-gpu {sandbox} {offline} --user-data-dir=profile --dump-dom \"file://$PWD/page.html\""
        ),
    ))
}
