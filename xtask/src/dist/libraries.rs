//! What the program needs of the system that it is installed on.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};
use object::read::elf::ElfFile64;
use object::{Endianness, Object};

use crate::target::{Program, System};

/// The oldest glibc that the program is known to work with. Started by the loader of 2.17, it allocates without end.
const MIN_GLIBC: (u32, u32) = (2, 28);

/// These come with Windows 10. So do the DLLs whose names start with `api-ms-win-`.
const WINDOWS_DLLS: [&str; 12] = [
    "advapi32.dll",
    "bcrypt.dll",
    "bcryptprimitives.dll",
    "kernel32.dll",
    "msvcrt.dll",
    "ntdll.dll",
    "ole32.dll",
    "oleaut32.dll",
    "shell32.dll",
    "user32.dll",
    "userenv.dll",
    "ws2_32.dll",
];

/// Says what the program needs, and fails if that is a DLL which a new Windows lacks.
pub(super) fn check(program: &Program) -> Result<()> {
    match program.target.system {
        System::Linux => {
            let (major, minor) = glibc_version(program)?;
            eprintln!("The program needs glibc {major}.{minor} or later.");
        }
        System::Windows => {
            let bytes = fs::read(&program.path)?;
            let imports = object::File::parse(&*bytes)?.imports()?;
            let dlls =
                BTreeSet::from_iter(imports.iter().map(|it| String::from_utf8_lossy(it.library()).to_lowercase()));
            for dll in &dlls {
                let is_of_windows = WINDOWS_DLLS.contains(&dll.as_str()) || dll.starts_with("api-ms-win-");
                ensure!(is_of_windows, "the program needs {dll}, which does not come with Windows");
            }
            eprintln!("The program needs {}.", Vec::from_iter(dlls).join(", "));
        }
        System::MacOs => {}
    }
    Ok(())
}

/// The oldest glibc that runs the program, as a major and a minor version.
pub(super) fn glibc_version(program: &Program) -> Result<(u32, u32)> {
    let bytes = fs::read(&program.path)?;
    let elf = ElfFile64::<Endianness>::parse(&*bytes)?;
    let (endian, sections) = (elf.endian(), elf.elf_section_table());
    let (mut libraries, strings) = sections.gnu_verneed(endian, &*bytes)?.context("the program needs no library")?;
    let strings = sections.strings(endian, &*bytes, strings)?;
    let mut newest = None;
    while let Some((_, mut versions)) = libraries.next()? {
        while let Some(version) = versions.next()? {
            newest = newest.max(parse_glibc_version(&String::from_utf8_lossy(version.name(endian, strings)?)));
        }
    }
    Ok(newest.context("the program does not use glibc")?.max(MIN_GLIBC))
}

/// Reads a name such as `GLIBC_2.2.5`.
fn parse_glibc_version(name: &str) -> Option<(u32, u32)> {
    let mut numbers = name.strip_prefix("GLIBC_")?.split('.').map(|number| number.parse().ok());
    numbers.next()?.zip(numbers.next()?)
}
