//! Reads the host from the `[fxscript]` table of `fxlab.toml`, or else from a `commands.json`.

use serde::Deserialize;
use syntax::fxscript::is_name;

use super::host::{Command, Host, Identifier, Parameter, ParameterType};
use crate::config::{self, Reading, Setting};
use crate::diagnostics::Diagnostic;
use crate::{Db, File, text};

const KEYS: [&str; 7] = ["entry", "call-stack", "operand-stack", "identifiers", "memory", "commands", "defs"];
const MAX_STACK_DEPTH: usize = 1 << 24;

#[salsa::tracked]
pub(super) fn host(db: &dyn Db, script: File) -> Host {
    let mut host = Host::default();
    if let Some(table) = config::of(db, script).table(super::ID) {
        host.source = config::file_for(db, script);
        _ = host.read_table(table, &mut Vec::new());
    } else if let Some(file) = commands_file(db, script) {
        host.source = Some(file);
        host.problem = host.read_json(file.text(db)).err().map(|error| error.to_string());
    }
    host
}

pub(super) fn check(table: &Setting, problems: &mut Vec<Diagnostic>) -> Reading {
    Host::default().read_table(table, problems)
}

fn commands_file(db: &dyn Db, script: File) -> Option<File> {
    let folders = script.folder(db)?.ancestors();
    folders.map(|folder| db.file(&folder.join("commands.json"))).find(|file| file.exists(db))
}

fn name_of(entry: &Setting) -> Reading<&str> {
    match is_name(&entry.key) {
        true => Ok(&entry.key),
        false => Err(entry.invalid_key(format!("a script cannot write `{}` as a name", entry.key))),
    }
}

fn depth(setting: &Setting) -> Reading<usize> {
    let depth = setting.integer().ok().filter(|depth| (1..=MAX_STACK_DEPTH).contains(depth));
    depth.ok_or_else(|| setting.invalid(format!("a stack's depth is a whole number from 1 to {MAX_STACK_DEPTH}")))
}

fn parameter(item: &Setting) -> Reading<Parameter> {
    Parameter::parse(item.text()?).ok_or_else(|| {
        let types = ParameterType::ALL.map(ParameterType::name).join(", ");
        item.invalid(format!("write \"name:type\", with `?` after it if it is optional; the types are {types}"))
    })
}

#[derive(Deserialize)]
struct CommandsFile {
    #[serde(default)]
    commands: Vec<JsonCommand>,
    #[serde(default)]
    identifiers: Vec<String>,
}

#[derive(Deserialize)]
struct JsonCommand {
    name: String,
    #[serde(default)]
    args: Vec<JsonArgument>,
}

#[derive(Deserialize)]
struct JsonArgument {
    name: String,
    #[serde(default, rename = "type")]
    ty: String,
}

impl Host {
    fn read_table(&mut self, table: &Setting, problems: &mut Vec<Diagnostic>) -> Reading {
        table.read_entries(problems, |setting, problems| match setting.kebab_key().as_str() {
            "entry" => setting.text().map(|label| self.entry = Some(label.into())),
            "call-stack" => depth(setting).map(|depth| self.call_stack = depth),
            "operand-stack" => depth(setting).map(|depth| self.operand_stack = depth),
            "identifiers" => setting.read_entries(problems, |entry, _| self.add_identifier(entry)),
            "commands" => setting.read_entries(problems, |entry, _| self.add_command(entry)),
            "defs" => setting.read_entries(problems, |entry, _| {
                entry.text().map(|answer| self.answers.push((entry.key.clone(), answer.into())))
            }),
            // It is read last, as it needs the identifiers.
            "memory" => Ok(()),
            _ => Err(setting.unknown(KEYS)),
        })?;
        let memory = table.table()?.iter().find(|setting| setting.key == "memory");
        memory.map_or(Ok(()), |memory| memory.read_entries(problems, |entry, _| self.set_initial(entry)))
    }

    fn add_identifier(&mut self, entry: &Setting) -> Reading {
        let (name, address) = (name_of(entry)?.into(), entry.integer()?);
        self.identifiers.push(Identifier { name, address, initial: 0, range: Some(entry.key_range) });
        Ok(())
    }

    fn set_initial(&mut self, entry: &Setting) -> Reading {
        let Some(identifier) = self.identifiers.iter_mut().rfind(|it| it.name == entry.key) else {
            return Err(entry.invalid_key(format!("`{}` is not among `[fxscript.identifiers]`", entry.key)));
        };
        identifier.initial = entry.integer()?;
        Ok(())
    }

    fn add_command(&mut self, entry: &Setting) -> Reading {
        if Command::is_of_the_language(&entry.key) {
            return Err(entry.invalid_key(format!("`{}` is one of the language's own commands", entry.key)));
        }
        let parameters = entry.list()?.iter().map(parameter).collect::<Reading<_>>()?;
        self.commands.push(Command::declared(name_of(entry)?, parameters, Some(entry.key_range)));
        Ok(())
    }

    fn read_json(&mut self, json: &str) -> serde_json::Result<()> {
        let file: CommandsFile = serde_json::from_str(json.trim_start_matches('\u{feff}'))?;
        // The parser keeps no positions, so each name is sought after the one before it.
        let find = |from: &mut usize, name: &str| {
            *from += json[*from..].find(&format!("\"{name}\""))? + 1;
            Some(text::range(*from, *from + name.len()))
        };
        let mut from = json.find("\"commands\"").unwrap_or(0);
        for JsonCommand { name, args } in file.commands {
            let range = find(&mut from, &name);
            let parameter = |JsonArgument { name, ty }| {
                find(&mut from, &name);
                Parameter { name, ty: ParameterType::named(&ty).unwrap_or(ParameterType::Any), is_optional: false }
            };
            let parameters = args.into_iter().map(parameter).collect();
            if name != "eval" && !Command::is_of_the_language(&name) {
                self.commands.push(Command::declared(&name, parameters, range));
            }
        }
        let mut from = json.find("\"identifiers\"").unwrap_or(0);
        for (name, address) in file.identifiers.into_iter().zip(1..) {
            self.identifiers.push(Identifier { range: find(&mut from, &name), name, address, initial: 0 });
        }
        Ok(())
    }
}
