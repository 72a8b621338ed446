//! `check`: the errors of some files, in their order.

use crate::arguments::Check;
use crate::isolation::{self, Work};
use crate::messages::Messages;
use crate::output::keep_input;
use crate::session::{Session, check_flags, prepare_for_many};
use crate::statistics::Totals;
use crate::status::{Outcome, Stop};
use crate::verdict::{self, Verdicts};
use secateur::Unit;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::time::Instant;

pub(super) fn run(check: &Check, messages: Messages, out: &mut dyn Write) -> Outcome {
    let (began, reading, mut verdicts) = (Instant::now(), &check.reading, Verdicts::new());
    let files = crate::folders::files(reading, &check.files)?;
    check.sarif.iter().try_for_each(|sarif| files.iter().try_for_each(|file| keep_input(file, sarif)))?;
    let sum_up = |file: &Path, unit: Result<&Unit<'_>, Stop>| {
        let totals = unit.as_ref().map(|unit| Totals::of(unit)).unwrap_or_default();
        verdict::new(file, unit.map(|unit| messages.diagnostics(unit)), &totals, messages, check.sarif.is_some())
    };
    if let [only] = &files[..]
        && check.files == files
    {
        let session = Session::new(reading, only)?;
        verdicts.add(
            &session
                .resolve_last(only, &session.options)
                .map_or_else(|stop| sum_up(only, Err(stop)), |unit| sum_up(only, Ok(&unit))),
        );
    } else {
        check_flags(reading)?;
        let run = |index: usize| {
            let (file, resolve) = (&files[index], |own: Session<'_>| own.resolve(&files[index], &own.options));
            let unit = Session::new(reading, file).map_err(Stop::from).and_then(resolve);
            unit.map_or_else(|stop| sum_up(file, Err(stop)), |unit| sum_up(file, Ok(&unit)))
        };
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        let work = Work { prepare: &|count| prepare_for_many(reading, &check.files, count), run: &run };
        isolation::run((0..files.len()).collect(), &work, &mut |index, result| {
            waiting.insert(
                index,
                result.unwrap_or_else(|why| sum_up(&files[index], Err(verdict::crash(&files[index], &why)))),
            );
            while let Some(verdict) = waiting.remove(&next) {
                verdicts.add(&verdict);
                next += 1;
            }
            Ok(())
        })?;
    }
    verdicts.sarif.write(check.sarif.as_deref())?;
    if let Some(format) = check.stats {
        verdicts.totals.write(format, began.elapsed(), out)?;
    }
    Ok(verdicts.status)
}
