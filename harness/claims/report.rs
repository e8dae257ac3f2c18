//! The files of a report on claims, and its summary on the terminal.

use std::path::Path;
use std::time::Duration;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use serde_json::{Value, json};

use super::claim::{Effort, Status, Verdict, number};
use super::exhibit::{Exhibit, Heading};
use crate::error::Failure;
use crate::output::files;
use crate::plot::Page;
use crate::text::{Side, aligned, escape};

/// The words in which the reports of two commands differ.
pub struct Wording {
    pub title: &'static str,
    pub introduction: &'static str,
    /// What --quick leaves out.
    pub quick: &'static str,
    /// The title of the column with the values that are compared with.
    pub theirs: &'static str,
}

/// A target's figure or table, or why there is none, and the verdicts on its claims.
pub struct Finding {
    pub target: Heading,
    pub exhibit: Result<Exhibit, String>,
    pub verdicts: Vec<Verdict>,
}

pub struct Report<'r> {
    pub wording: &'r Wording,
    pub findings: &'r [Finding],
    pub effort: Effort,
    /// The name of the vector back end.
    pub backend: &'r str,
    pub wall: Duration,
}

/// Replaces the verdicts of an earlier report in `folder` by a note that one is under way.
/// A folder that cannot be written is thus found before the work, not after it.
pub fn begin(folder: &Path, wording: &Wording) -> Result<(), Failure> {
    // `streamer run` also writes a report.html.
    if folder.join("summary.json").exists() {
        return Err(Failure::Input(format!(
            "{} holds the results of a run; choose another folder with --out",
            folder.display()
        )));
    }
    // Usually there is none, and any other fault shows when the page is written.
    let _ = std::fs::remove_file(folder.join("claims.json"));
    let mut page = Page::new(wording.title);
    page.warning("The simulations for this report are still running, or were interrupted.");
    files::write(&folder.join("report.html"), page.finish())
}

pub fn write(folder: &Path, report @ Report { findings, .. }: &Report) -> Result<(), Failure> {
    findings.par_iter().try_for_each(|finding| match &finding.exhibit {
        Ok(exhibit) => write_exhibit(folder, finding.target.name, exhibit),
        Err(_) => Ok(()),
    })?;
    let reported = exhibits(findings).flat_map(|(finding, exhibit)| {
        exhibit.timings.iter().map(|timing| {
            json!({"id": timing.id, "target": finding.target.name, "quantity": timing.quantity,
                   "paper": timing.paper, "value": timing.value})
        })
    });
    let claims = findings.iter().flat_map(|Finding { target, verdicts, .. }| {
        verdicts.iter().map(move |verdict| as_json(target, verdict))
    });
    let results = json!({
        "format": 1,
        "version": env!("CARGO_PKG_VERSION"),
        "simd": report.backend,
        "effort": report.effort,
        "wall_s": report.wall.as_secs_f64(),
        "claims": claims.collect::<Vec<_>>(),
        "timings": reported.collect::<Vec<_>>(),
    });
    files::write(&folder.join("claims.json"), format!("{results:#}\n"))?;
    files::write(&folder.join("report.html"), page(report))
}

fn write_exhibit(folder: &Path, name: &str, exhibit: &Exhibit) -> Result<(), Failure> {
    let path = |ending: &str| folder.join(format!("{name}{ending}"));
    if let Some(figure) = &exhibit.figure {
        files::write(&path(".svg"), figure.svg())?;
        files::write(&path(".png"), figure.png())?;
        files::write(&path(".csv"), figure.csv())?;
    }
    if let Some(table) = &exhibit.table {
        let notes: String = exhibit.remarks().map(|remark| format!("\n{remark}\n")).collect();
        files::write(&path(".md"), table.markdown() + &notes)?;
    }
    if let Some(numbers) = &exhibit.numbers {
        let ending = if exhibit.figure.is_some() { "-table.csv" } else { ".csv" };
        files::write_with(&path(ending), |file| numbers.write_csv(file))?;
    }
    Ok(())
}

fn verdicts(findings: &[Finding]) -> impl Iterator<Item = &Verdict> {
    findings.iter().flat_map(|finding| &finding.verdicts)
}

fn exhibits(findings: &[Finding]) -> impl Iterator<Item = (&Finding, &Exhibit)> {
    findings.iter().filter_map(|finding| Some((finding, finding.exhibit.as_ref().ok()?)))
}

fn as_json(target: &Heading, verdict: &Verdict) -> Value {
    let Verdict { claim, measured, status, note } = verdict;
    let (low, high) = claim.bounds();
    let interval = measured.as_ref().and_then(|measured| {
        measured.margin.map(|margin| [measured.value - margin, measured.value + margin])
    });
    let mut entry = json!({
        "id": claim.id,
        "target": claim.target,
        "quantity": claim.quantity,
        "paper": claim.paper,
        "value": measured.as_ref().map(|measured| measured.value),
        "interval": interval,
        "low": low,
        "high": high,
        "may_deviate": claim.may_deviate,
        "regression": claim.regression,
        "status": status.name(),
        "note": note,
    });
    if let Some((kind, source)) = target.source {
        (entry["kind"], entry["source"]) = (kind.name().into(), source.into());
    }
    entry
}

/// Their value, ours and the tolerance.
fn cells(verdict: &Verdict) -> [String; 3] {
    let ours = verdict.measured.as_ref().map(|measured| match measured.margin {
        Some(margin) => format!("{:.3} ± {margin:.3}", measured.value),
        None => number(measured.value),
    });
    let [paper, ours] = [verdict.claim.paper.map(number), ours].map(|cell| cell.unwrap_or("–".into()));
    [paper, ours, verdict.claim.tolerance()]
}

/// Such as "Claims: 39 reproduced, 2 deviate."
fn tally(findings: &[Finding]) -> String {
    let counts = Status::ALL.into_iter().filter_map(|status| {
        let count = verdicts(findings).filter(|verdict| verdict.status == status).count();
        let word = if status == Status::Deviates && count > 1 { "deviate" } else { status.name() };
        (count > 0).then(|| format!("{count} {word}"))
    });
    match counts.collect::<Vec<_>>().join(", ") {
        counts if counts.is_empty() => "No claims to check.".to_owned(),
        counts => format!("Claims: {counts}."),
    }
}

fn page(&Report { wording, findings, effort, backend, wall }: &Report) -> String {
    let mut page = Page::new(wording.title);
    page.markup(&format!("<p><strong>{}</strong></p>\n", tally(findings)));
    page.paragraph(wording.introduction).paragraph(&format!(
        "Made by streamer {} with the {backend} back end in {:.0} s.",
        env!("CARGO_PKG_VERSION"),
        wall.as_secs_f64()
    ));
    if effort == Effort::Quick {
        page.warning(wording.quick);
    }
    page.markup("<nav>\n");
    for Finding { target, verdicts, exhibit } in findings {
        let has = |status| verdicts.iter().any(|verdict| verdict.status == status);
        let worst = Status::ALL.into_iter().rfind(|&status| has(status));
        let worst = exhibit.as_ref().map_or(Some(Status::Failed), |_| worst);
        let flag = worst.filter(|&status| status != Status::Reproduced).map(badge);
        let name = target.name;
        page.markup(&format!(
            "<a href=\"#{name}\">{name}{}</a>\n",
            flag.map_or(String::new(), |flag| format!(" {flag}"))
        ));
    }
    page.markup("</nav>\n");
    for finding in findings {
        section(&mut page, wording, finding);
    }
    page.finish()
}

fn badge(status: Status) -> String {
    format!("<span class=\"status {0}\">{0}</span>", status.name())
}

fn section(page: &mut Page, wording: &Wording, finding: &Finding) {
    let Finding { target, exhibit, verdicts } = finding;
    page.markup(&format!("<section id=\"{}\">\n", target.name));
    page.heading(&format!("{}: {}", target.name, target.title));
    if let Some((kind, source)) = target.source {
        page.paragraph(&format!("Compared with: {source} ({}).", kind.name()));
    }
    match exhibit {
        Err(reason) => {
            page.warning(reason);
        }
        Ok(exhibit) => {
            match &exhibit.figure {
                Some(figure) => page.figure(figure, target.caption),
                None => page.paragraph(target.caption),
            };
            if let Some(table) = &exhibit.table {
                page.table(&table.header, &table.rows);
            }
            for remark in exhibit.remarks() {
                page.paragraph(&remark);
            }
        }
    }
    if !verdicts.is_empty() {
        page.markup("<div class=\"scroll\"><table class=\"claims\">\n");
        let titles = columns(wording).map(|title| format!("<th>{title}</th>"));
        page.markup(&format!("<tr>{}</tr>\n", titles.concat()));
        for verdict in verdicts {
            let [paper, ours, tolerance] = cells(verdict);
            let mark = if verdict.claim.may_deviate { "† " } else { "" };
            page.markup(&format!(
                "<tr><td>{mark}{}<small>{}</small></td><td>{paper}</td><td>{ours}</td><td>{}</td><td>{}</td></tr>\n",
                escape(&verdict.claim.quantity),
                escape(&verdict.note),
                escape(&tolerance),
                badge(verdict.status)
            ));
        }
        page.markup("</table></div>\n");
    }
    page.markup("</section>\n");
}

fn columns(wording: &Wording) -> [&str; 5] {
    ["claim", wording.theirs, "ours", "tolerance", "status"]
}

/// The claims as a table of aligned columns.
pub fn summary(Report { wording, findings, .. }: &Report, folder: &Path) -> String {
    let mut rows = vec![columns(wording).map(String::from).to_vec()];
    for verdict in verdicts(findings) {
        let [paper, ours, tolerance] = cells(verdict);
        rows.push(vec![verdict.claim.id.clone(), paper, ours, tolerance, verdict.status.name().into()]);
    }
    for timing in exhibits(findings).flat_map(|(_, exhibit)| &exhibit.timings) {
        let [paper, ours] = [timing.paper, timing.value].map(number);
        rows.push(vec![timing.id.into(), paper, ours, "–".into(), "reported".into()]);
    }
    let text = if rows.len() > 1 { aligned(&rows, Side::Left) + "\n" } else { String::new() };
    format!("{text}{} See {}\n", tally(findings), folder.join("report.html").display())
}
