//! Evaluates what the user writes in a watch, a hover or the console.

use std::sync::Arc;

use analysis::debug::Value;
use rustc_hash::FxHashMap;
use vm::debug::Expression;
use vm::ir::{Site, Width};

use super::variables::{self, Item};
use super::{FramePosition, Session};
use crate::{Error, Result};

/// As in Visual Studio, this suffix asks for hexadecimal.
const HEX_SUFFIX: &str = ",x";
/// Watches are evaluated again after every step, and a session rarely has more than this many.
const MAX_CACHED: usize = 256;

/// Compiling an expression checks the whole script again, so the results are kept.
#[derive(Default)]
pub(super) struct ExpressionCache(FxHashMap<(usize, Site, String), Result<Arc<Expression>, String>>);

impl Session {
    pub fn evaluate(&mut self, text: &str, frame: usize, is_hex: bool) -> Result<Item> {
        let (text, position) = (text.trim(), self.frame(frame)?);
        let (text, is_hex) = text.strip_suffix(HEX_SUFFIX).map_or((text, is_hex), |text| (text.trim(), true));
        // An array has no one value, but it can be opened.
        let variable =
            self.variable_named(text, position).filter(|variable| !matches!(variable.value, Value::Number(..)));
        if let Some(variable) = variable {
            let name = text.to_owned();
            return self.inspect(move |snapshot| variables::item(snapshot, frame, &variable, name, is_hex));
        }
        let expression = self.compile(text, position).map_err(Error::Invalid)?;
        let value = self.inspect(move |snapshot| snapshot.evaluate(&expression, frame))?.map_err(Error::Invalid)?;
        Ok(Item::new(text, variables::number(value, Width::Word, is_hex)))
    }

    /// The error is a whole message.
    pub(super) fn compile(&mut self, text: &str, position: FramePosition) -> Result<Arc<Expression>, String> {
        let FramePosition { debuggee, function, site } = position;
        let ExpressionCache(cache) = &mut self.expressions;
        if cache.len() >= MAX_CACHED {
            cache.clear();
        }
        let (script, _) = &self.scripts[debuggee];
        let compile = || script.compile_expression(&self.db, text, function, site).map(Arc::new);
        cache.entry((debuggee, site, text.to_owned())).or_insert_with(compile).clone()
    }
}
