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

struct SharedLibrary {
    name: String,
    object: String,
}

impl SharedLibrary {
    /// Gives all its exports the version. Whether the link succeeds.
    fn link(&self, folder: &Path, version: Option<&str>, needed: Option<&Self>) -> bool {
        let mut words = vec![
            "ld.bfd",
            "-shared",
            "-o",
            &self.name,
            "-soname",
            &self.name,
            &self.object,
        ];
        words.extend(needed.map(|needed| needed.name.as_str()));
        if let Some(version) = version {
            fs::write(folder.join("library.map"), format!("{version} {{ global: *; }};")).unwrap();
            words.push("--version-script=library.map");
        }
        machine::run(folder, &words).status.success()
    }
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
    let mut options = builder.options();
    options += &builder.scripts(linker, options.contains("-shared"));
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
    // mold reads no `PROVIDE`.
    if family == Family::Elf && linker != "mold" && builder.maker.chance(15) {
        items.insert(builder.maker.rng.usize(..=items.len()), builder.assignment());
    }
    options += &builder.rare_option(linker, options.contains("-shared") || options.contains("-dylib"));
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
                    (6, "--exclude-libs=ALL".into()),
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

    /// Half of the links get one of the options that fewer builds use.
    fn rare_option(&mut self, linker: &str, is_shared: bool) -> String {
        let name = self.maker.name();
        let mut options: Vec<String> = match self.maker.family {
            Family::Elf => {
                fs::write(self.folder.join("own.list"), format!("{{ {name}; }};")).unwrap();
                vec![
                    if is_shared { "-Bsymbolic" } else { "-pie" }.into(),
                    "--unresolved-symbols=ignore-in-object-files".into(),
                    "--unresolved-symbols=ignore-in-shared-libs".into(),
                    "--warn-unresolved-symbols".into(),
                    "--no-allow-shlib-undefined".into(),
                    "--dynamic-list=own.list".into(),
                    format!("--export-dynamic-symbol={name}"),
                    format!("-e {name}"),
                    format!("-init {name}"),
                ]
            }
            Family::Mingw => vec![
                "--allow-multiple-definition".into(),
                "--export-all-symbols".into(),
                "-shared".into(),
                format!("--require-defined=_{name}"),
                format!("--defsym=_{name}=_main"),
                format!("-e _{name}"),
            ],
            Family::Microsoft => vec![
                "/force:unresolved".into(),
                "/wholearchive".into(),
                format!("/export:{name}"),
                format!("/entry:{name}"),
                format!("/wrap:{name}"),
            ],
            Family::Apple => vec![
                "-flat_namespace".into(),
                "-export_dynamic".into(),
                format!("-exported_symbol _{name}"),
                format!("-unexported_symbol _{name}"),
                format!("-e _{name}"),
            ],
        };
        match linker {
            "ld.bfd" => options.extend([format!("--require-defined={name}"), "--copy-dt-needed-entries".into()]),
            "ld.gold" | "ld.lld" | "mold" => {
                let objects = [(); 2].map(|()| self.loose(None, 2));
                options.push(format!("--start-lib {} --end-lib", objects.join(" ")));
            }
            _ => {}
        }

        if self.maker.chance(50) {
            format!(" {}", options[self.maker.rng.usize(..options.len())])
        } else {
            String::new()
        }
    }

    /// A version script, and a linker script with the commands that decide about names.
    fn scripts(&mut self, linker: &str, is_shared: bool) -> String {
        let mut options = String::new();
        if self.maker.family != Family::Elf {
            return options;
        }
        let [exported, wanted, provided, discarded] = [(); 4].map(|()| self.maker.name());
        // mold 1.10 crashes on a version script for a static program.
        if self.maker.chance(12) && (is_shared || linker != "mold") {
            let nodes = format!("OWN {{ global: {exported}*; local: *; }};");
            fs::write(self.folder.join("own.map"), nodes).unwrap();
            options += " --version-script=own.map";
        }

        // mold reads no `SECTIONS`.
        if self.maker.chance(15) && linker != "mold" {
            let script = format!(
                "ENTRY(_start) EXTERN({wanted})
                 SECTIONS {{
                   /DISCARD/ : {{ *(.text.{discarded}) }}
                   .text 0x10000 : {{ *(.text*) }}
                   .data 0x20000 : {{ *(.data*) PROVIDE({provided} = .); }}
                 }}"
            );
            fs::write(self.folder.join("own.ld"), script).unwrap();
            options += " -T own.ld";
        }
        options
    }

    /// A script that only defines a name, as another one.
    fn assignment(&mut self) -> String {
        let [name, other] = [(); 2].map(|()| self.maker.name());
        let value = if name != other && self.maker.chance(60) {
            other
        } else {
            "_start".into()
        };
        let script = if self.maker.chance(60) {
            format!("PROVIDE({name} = {value});")
        } else {
            format!("{name} = {value};")
        };
        fs::write(self.folder.join("names.ld"), script).unwrap();
        "names.ld".into()
    }

    fn object(&mut self, entry: Option<&str>, definitions: usize) -> Built {
        let mut directives = String::new();
        if self.maker.family == Family::Microsoft && self.maker.chance(8) {
            directives += &format!(" /include:{}", self.maker.name());
        }
        if self.maker.family == Family::Microsoft && self.maker.chance(5) {
            directives += &format!(" /failifmismatch:mode={}", self.maker.rng.u32(..2));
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
            (Family::Elf, 0..10) => format!("--as-needed {} --no-as-needed", self.shared_library(true).name),
            (Family::Elf, 10..20) => self.shared_library(true).name,
            (Family::Apple, 0..20) => self.stub(),
            (Family::Elf | Family::Mingw, 95..) => format!("--whole-archive {} --no-whole-archive", self.archive()),
            (Family::Microsoft, 95..) => format!("/wholearchive:{}", self.archive()),
            (Family::Apple, 95..) => format!("-force_load {}", self.archive()),
            _ => self.archive(),
        }
    }

    fn shared_library(&mut self, may_need_another: bool) -> SharedLibrary {
        let name = self.next_name("so");
        let needed = (may_need_another && self.maker.chance(35)).then(|| self.shared_library(false));
        let version = self.maker.chance(40).then_some("V2");
        // A library that is already linked has no part in `--wrap`.
        let wrapped = self.maker.wrapped.take();
        let library = loop {
            let library = SharedLibrary {
                name: name.clone(),
                object: self.loose(None, 3),
            };
            // It fails where the object has a hidden reference.
            if library.link(self.folder, version, needed.as_ref()) {
                break library;
            }
        };
        self.maker.wrapped = wrapped;

        // The machine has an older release of the needed library than this one was linked against.
        if let Some(needed) = needed
            && self.maker.chance(40)
        {
            needed.link(self.folder, Some("V1"), None);
        }
        library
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
