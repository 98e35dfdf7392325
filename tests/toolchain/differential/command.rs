//! A random link command, with its files.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use super::Family;
use super::objects::{Built, Maker, archive};
use crate::machine;

struct Builder<'a> {
    maker: Maker<'a>,
    folder: &'a Path,
    libraries: usize,
}

pub fn random(rng: &mut Rng, linker: &str, family: Family, folder: &Path) -> Vec<String> {
    let mut builder = Builder {
        maker: Maker {
            rng,
            family,
            units: 0,
            wrapped: None,
        },
        folder,
        libraries: 0,
    };
    let options = builder.options();
    let entry = if family == Family::Elf { "_start" } else { "main" };
    let mut items: Vec<String> = (0..builder.maker.rng.usize(1..5)).map(|_| builder.library()).collect();
    if builder.maker.chance(40) {
        items.push(builder.loose(None, 1));
    }
    if builder.maker.chance(20) && !items[0].contains("whole") {
        items.push(items[0].clone());
    }
    builder.maker.rng.shuffle(&mut items);
    let definitions = builder.maker.rng.usize(..2);
    let at = if builder.maker.chance(70) {
        0
    } else {
        builder.maker.rng.usize(..=items.len())
    };
    items.insert(at, builder.loose(Some(entry), definitions));
    if matches!(family, Family::Elf | Family::Mingw) && builder.maker.chance(30) {
        let start = builder.maker.rng.usize(..items.len());
        items.insert(builder.maker.rng.usize(start + 1..=items.len()), "--end-group".into());
        items.insert(start, "--start-group".into());
    }
    format!("{linker} {options} {}", items.join(" "))
        .split_whitespace()
        .map(str::to_owned)
        .collect()
}

impl Builder<'_> {
    fn options(&mut self) -> String {
        let maker = &mut self.maker;
        let [a, b, c] = [(); 3].map(|()| maker.name());
        let (fixed, optional) = match maker.family {
            Family::Elf => (
                "-o out -L. -rpath-link .",
                vec![
                    (30, "--gc-sections".to_owned()),
                    (10, format!("-u {a}")),
                    (10, format!("--wrap={b}")),
                    (6, format!("--defsym={c}=_start")),
                    (8, "-shared".into()),
                    (30, "-z defs".into()),
                    (6, "-z muldefs".into()),
                    (6, "-E".into()),
                    (6, "--allow-shlib-undefined".into()),
                ],
            ),
            Family::Mingw => (
                "-o out.exe -L. -e _main",
                vec![
                    (30, "--gc-sections".into()),
                    (10, format!("-u _{a}")),
                    (10, format!("--wrap={b}")),
                ],
            ),
            Family::Microsoft => (
                "/out:out.exe /entry:main /subsystem:console",
                vec![
                    (30, "/opt:ref".into()),
                    (10, format!("/include:{a}")),
                    // lld-link never ends where a name is its own alternate.
                    (if b == c { 0 } else { 15 }, format!("/alternatename:{b}={c}")),
                    (6, "/force:multiple".into()),
                ],
            ),
            Family::Apple => (
                "-o out -L. -arch x86_64 -platform_version macos 11 11",
                vec![
                    (30, "-dead_strip".into()),
                    (10, format!("-u _{a}")),
                    (5, "-all_load".into()),
                    (8, "-dylib".into()),
                    (6, format!("-U _{b}")),
                    (4, "-undefined dynamic_lookup".into()),
                ],
            ),
        };
        let chosen: Vec<String> = optional
            .into_iter()
            .filter(|(percent, _)| maker.chance(*percent))
            .map(|(_, option)| option)
            .collect();
        maker.wrapped = chosen.iter().any(|option| option.starts_with("--wrap")).then_some(b);
        format!("{fixed} {}", chosen.join(" "))
    }

    fn object(&mut self, entry: Option<&str>, definitions: usize) -> Built {
        let mut directives = String::new();
        if self.maker.family == Family::Microsoft && self.maker.chance(8) {
            directives += &format!(" /include:{}", self.maker.name());
        }
        if self.maker.family == Family::Microsoft && self.libraries < 5 && self.maker.chance(8) {
            directives += &format!(" /defaultlib:{}", self.archive());
        }
        self.maker.object(entry, definitions, &directives)
    }

    fn loose(&mut self, entry: Option<&str>, definitions: usize) -> String {
        let object = self.object(entry, definitions);
        fs::write(self.folder.join(&object.name), object.bytes).unwrap();
        object.name
    }

    fn next_name(&mut self, extension: &str) -> String {
        self.libraries += 1;
        format!("libx{}.{extension}", self.libraries)
    }

    fn archive(&mut self) -> String {
        let name = self.next_name(if self.maker.family == Family::Microsoft {
            "lib"
        } else {
            "a"
        });
        let sizes: Vec<usize> = (0..self.maker.rng.usize(2..7))
            .map(|_| self.maker.rng.usize(1..3))
            .collect();
        let members: Vec<Built> = sizes
            .into_iter()
            .map(|definitions| self.object(None, definitions))
            .collect();
        fs::write(self.folder.join(&name), archive(&members)).unwrap();
        name
    }

    fn library(&mut self) -> String {
        match (self.maker.family, self.maker.rng.u32(..100)) {
            (Family::Elf, 0..10) => format!("--as-needed {} --no-as-needed", self.shared_library(true)),
            (Family::Elf, 10..20) => self.shared_library(true),
            (Family::Apple, 0..20) => self.stub(),
            (Family::Elf | Family::Mingw, 95..) => format!("--whole-archive {} --no-whole-archive", self.archive()),
            (Family::Microsoft, 95..) => format!("/wholearchive:{}", self.archive()),
            (Family::Apple, 95..) => format!("-force_load {}", self.archive()),
            _ => self.archive(),
        }
    }

    fn shared_library(&mut self, may_need_another: bool) -> String {
        let name = self.next_name("so");
        let needed = (may_need_another && self.maker.chance(35)).then(|| self.shared_library(false));
        // A library that is already linked has no part in `--wrap`.
        let wrapped = self.maker.wrapped.take();
        loop {
            let words = ["ld.bfd", "-shared", "-o", &name, "-soname", &name, &self.loose(None, 3)].map(str::to_owned);
            // It fails where the object has a hidden reference.
            if machine::run(
                self.folder,
                &words.into_iter().chain(needed.clone()).collect::<Vec<_>>(),
            )
            .status
            .success()
            {
                self.maker.wrapped = wrapped;
                return name;
            }
        }
    }

    fn stub(&mut self) -> String {
        let name = self.next_name("tbd");
        let binder = if self.maker.chance(85) {
            "dyld_stub_binder, "
        } else {
            ""
        };
        let symbols = format!("{binder}_{}, _{}", self.maker.name(), self.maker.name());
        let target = "targets: [ x86_64-macos ]";
        let stub = format!(
            "--- !tapi-tbd\ntbd-version: 4\n{target}\ninstall-name: '/{name}'\nexports:\n  - {target}\n    symbols: [ {symbols} ]\n...\n"
        );
        fs::write(self.folder.join(&name), stub).unwrap();
        name
    }
}
