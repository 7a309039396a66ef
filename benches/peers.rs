//! Runs the workloads beside their Haskell and OCaml twins, and prints ratios: `cargo bench`.
//! Names after `--` choose workloads, and `REPL_BASELINE` names another build of repl to compare with.
//! `docs/speed.md` has the method and the figures.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

type Outcome<T> = Result<T, Box<dyn Error>>;

const REPL: &str = env!("CARGO_BIN_EXE_repl");
/// Each command's best of this many runs counts, and the commands take turns.
const ROUNDS: usize = 3;
/// GNU time, which reports the peak memory of a process and its children.
const TIME: &str = "/usr/bin/time";

#[derive(Clone)]
struct Measure {
    seconds: f64,
    megabytes: Option<f64>,
    /// The last line printed.
    answer: String,
}

/// How many times as fast repl is as each peer that ran.
struct Speeds {
    runghc: Option<f64>,
    optimised_ghc: Option<f64>,
    ocaml: Option<f64>,
    native_ocaml: Option<f64>,
    baseline: Option<f64>,
}

struct Bench {
    scratch: tempfile::TempDir,
    /// The path of another build of repl.
    baseline: Option<String>,
    has_ghc: bool,
    has_ocaml: bool,
    has_time: bool,
}

fn words(command: &[&str]) -> Vec<String> {
    command.iter().map(|word| word.to_string()).collect()
}

fn is_installed(program: &str, flag: &str, package: &str) -> bool {
    let found = Command::new(program).arg(flag).output().is_ok_and(|output| output.status.success());
    if !found {
        println!("missing: {program} (Debian's {package}), so its columns are empty");
    }
    found
}

fn cell(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
}

/// The geometric mean of one column, over the rows that have a figure in it.
fn geometric_mean(rows: &[Speeds], column: fn(&Speeds) -> Option<f64>) -> Option<f64> {
    let logarithms: Vec<f64> = rows.iter().filter_map(column).map(f64::ln).collect();
    if logarithms.is_empty() {
        return None;
    }
    Some((logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

fn name_of(script: &Path) -> String {
    script.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The scripts in a folder of `benches`.
fn scripts(folder: &str) -> Outcome<Vec<PathBuf>> {
    let mut scripts = Vec::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(folder).read_dir()? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "repl" || extension == "dpl") {
            scripts.push(path);
        }
    }
    scripts.sort();
    Ok(scripts)
}

/// The scripts of each table: those named in `chosen`, or all of them if it is empty.
fn tables(chosen: &[String]) -> Outcome<Vec<Vec<PathBuf>>> {
    let mut tables = vec![scripts("workloads")?, scripts("held_out")?];
    let names: Vec<String> = tables.iter().flatten().map(|script| name_of(script)).collect();
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(name)) {
        return Err(format!("there is no workload {unknown}; there are {}", names.join(", ")).into());
    }
    for scripts in &mut tables {
        scripts.retain(|script| chosen.is_empty() || chosen.contains(&name_of(script)));
    }
    tables.retain(|scripts| !scripts.is_empty());
    Ok(tables)
}

impl Bench {
    /// Prints a row of the table, whose last column is left out when there is no baseline.
    fn print_row(&self, cells: [&str; 10]) {
        let shown = if self.baseline.is_some() { &cells[..] } else { &cells[..9] };
        println!("| {} |", shown.join(" | "));
    }

    fn scratch(&self, name: &str) -> String {
        self.scratch.path().join(name).display().to_string()
    }

    fn measure(&self, command: &[String], with_memory: bool) -> Outcome<Measure> {
        let report = self.scratch("memory");
        let wrapper = if with_memory { words(&[TIME, "-f", "%M", "-o", &report]) } else { Vec::new() };
        let (line, start) = ([&wrapper, command].concat(), Instant::now());
        let output = Command::new(&line[0]).args(&line[1..]).stdin(Stdio::null()).output()?;
        let seconds = start.elapsed().as_secs_f64();
        if !output.status.success() {
            return Err(
                format!("{} failed: {}", command.join(" "), String::from_utf8_lossy(&output.stderr)).into()
            );
        }
        let kilobytes = with_memory
            .then(|| Outcome::Ok(std::fs::read_to_string(&report)?.trim().parse::<f64>()?))
            .transpose()?;
        let answer = String::from_utf8(output.stdout)?.lines().last().unwrap_or_default().to_owned();
        Ok(Measure { seconds, megabytes: kilobytes.map(|kilobytes| kilobytes / 1024.0), answer })
    }

    /// Measures the commands that there are side by side, and checks that all give one answer.
    fn race<const N: usize>(
        &self,
        commands: [Option<Vec<String>>; N],
        rounds: usize,
        with_memory: bool,
    ) -> Outcome<[Option<Measure>; N]> {
        let (mut best, mut answer): ([Option<Measure>; N], _) = ([const { None }; N], None);
        for _ in 0..rounds {
            for (command, best) in commands.iter().zip(&mut best) {
                let Some(command) = command else { continue };
                let measure = self.measure(command, with_memory)?;
                if *answer.get_or_insert(measure.answer.clone()) != measure.answer {
                    return Err(format!(
                        "{} answers {}, and the first answered {answer:?}",
                        command.join(" "),
                        measure.answer
                    )
                    .into());
                }
                *best = best.take().filter(|best| best.seconds < measure.seconds).or(Some(measure));
            }
        }
        Ok(best)
    }

    /// Gives the path of the program. The twin is copied first, since `ocamlopt` writes beside its source.
    fn compile_ocaml(&self, name: &str, twin: &str) -> Outcome<String> {
        let source = self.scratch(&format!("{name}_twin.ml"));
        let program = self.scratch(&format!("{name}_twin"));
        std::fs::copy(twin, &source)?;
        self.measure(&words(&["ocamlopt", "-o", &program, &source]), false)?;
        Ok(program)
    }

    /// Measures a workload and prints its row.
    fn workload(&self, script: &Path) -> Outcome<Speeds> {
        let name = &name_of(script);
        let twin = |extension| {
            Some(script.with_extension(extension))
                .filter(|twin| twin.exists())
                .map(|twin| twin.display().to_string())
        };
        let (haskell, ocaml, compiled) =
            (twin("hs").filter(|_| self.has_ghc), twin("ml"), self.scratch(name));
        if let Some(haskell) = &haskell {
            self.measure(
                &words(&["ghc", "-O2", "-outputdir", &format!("{compiled}.d"), "-o", &compiled, haskell]),
                false,
            )?;
        }
        let native_ocaml = ocaml
            .as_ref()
            .filter(|_| self.has_ocaml)
            .map(|twin| self.compile_ocaml(name, twin))
            .transpose()?;
        let run = |build, strategy| words(&[build, "--strategy", strategy, &script.display().to_string()]);
        let commands = [
            Some(run(REPL, "need")),
            self.baseline.as_ref().map(|baseline| run(baseline, "need")),
            haskell.as_ref().map(|twin| words(&["runghc", twin])),
            haskell.as_ref().map(|_| words(&[&compiled])),
            // A workload with no OCaml twin may never end by value.
            ocaml.as_ref().map(|_| run(REPL, "value")),
            ocaml.as_ref().filter(|_| self.has_ocaml).map(|twin| words(&["ocaml", twin])),
            native_ocaml.map(|program| vec![program]),
        ];
        let [need, baseline, ghci, optimised, value, ocaml, native_ocaml] =
            self.race(commands, ROUNDS, self.has_time)?;
        let seconds = |measure: &Option<Measure>| measure.as_ref().map(|measure| measure.seconds);
        let megabytes = |measure: &Option<Measure>| measure.as_ref().and_then(|measure| measure.megabytes);
        let speed = |ours, peer| Some(seconds(peer)? / seconds(ours)?);
        let speeds = Speeds {
            runghc: speed(&need, &ghci),
            optimised_ghc: speed(&need, &optimised),
            ocaml: speed(&value, &ocaml),
            native_ocaml: speed(&value, &native_ocaml),
            baseline: speed(&need, &baseline),
        };
        let memory = megabytes(&need).zip(megabytes(&ghci)).map(|(ours, theirs)| ours / theirs);
        self.print_row([
            name,
            &cell(seconds(&need), 2),
            &cell(speeds.runghc, 1),
            &cell(speeds.optimised_ghc, 2),
            &cell(megabytes(&need), 0),
            &cell(memory, 2),
            &cell(seconds(&value), 2),
            &cell(speeds.ocaml, 2),
            &cell(speeds.native_ocaml, 2),
            &cell(speeds.baseline, 2),
        ]);
        Ok(speeds)
    }

    fn table(&self, scripts: &[PathBuf]) -> Outcome<()> {
        self.print_row([
            "workload",
            "by need, s",
            "speed ÷ runghc",
            "speed ÷ ghc -O2",
            "MiB",
            "memory ÷ runghc",
            "by value, s",
            "speed ÷ ocaml",
            "speed ÷ ocamlopt",
            "speed ÷ baseline",
        ]);
        self.print_row(["---"; 10]);
        let mut rows = Vec::new();
        for script in scripts {
            rows.push(self.workload(script)?);
        }
        self.print_row([
            "geometric mean",
            "",
            &cell(geometric_mean(&rows, |row| row.runghc), 1),
            &cell(geometric_mean(&rows, |row| row.optimised_ghc), 2),
            "",
            "",
            "",
            &cell(geometric_mean(&rows, |row| row.ocaml), 2),
            &cell(geometric_mean(&rows, |row| row.native_ocaml), 2),
            &cell(geometric_mean(&rows, |row| row.baseline), 2),
        ]);
        println!();
        Ok(())
    }

    fn start_up(&self) -> Outcome<()> {
        let [ours, ghc] = self.race(
            [Some(words(&[REPL, "-e", "1"])), self.has_ghc.then(|| words(&["ghc", "-e", "1"]))],
            10,
            false,
        )?;
        let (ours, ghc) = (ours.map(|measure| measure.seconds), ghc.map(|measure| measure.seconds));
        println!(
            "`repl -e 1`: {} ms, {} times as fast as `ghc -e 1`",
            cell(ours.map(|s| s * 1e3), 1),
            cell(ghc.zip(ours).map(|(ghc, ours)| ghc / ours), 0)
        );
        Ok(())
    }

    /// The same loop over the first and the last property of a record of 2, and of 200.
    fn wide_records(&self) -> Outcome<()> {
        let script = |width: usize| -> Outcome<Option<Vec<String>>> {
            let fields: Vec<String> = (1..width).map(|index| format!("P{index}:1")).collect();
            let text = format!(
                "let read = recfun read r n total -> if n = 0 || total < 0 then total else (read r n-1 total + r.P1 + r.Z) end end\n(read [{}, Z:2] 10000000 0)",
                fields.join(", ")
            );
            let path = self.scratch(&format!("wide{width}.repl"));
            std::fs::write(&path, text)?;
            Ok(Some(words(&[REPL, &path])))
        };
        let [narrow, wide] = self.race([script(2)?, script(200)?], 5 * ROUNDS, false)?;
        println!(
            "access to a record of 200 properties: {} times that of 2",
            cell(wide.zip(narrow).map(|(wide, narrow)| wide.seconds / narrow.seconds), 2)
        );
        Ok(())
    }
}

fn main() -> Outcome<()> {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let tables = tables(&chosen)?;
    let baseline = std::env::var("REPL_BASELINE").ok().filter(|path| !path.is_empty());
    if let Some(path) = &baseline {
        Command::new(path)
            .arg("--version")
            .output()
            .map_err(|error| format!("cannot run REPL_BASELINE, {path}: {error}"))?;
    }
    let bench = Bench {
        scratch: tempfile::tempdir()?,
        baseline,
        has_ghc: is_installed("ghc", "--version", "ghc"),
        has_ocaml: is_installed("ocaml", "-version", "ocaml-nox"),
        has_time: is_installed(TIME, "--version", "time"),
    };

    println!("A speed above 1 means that repl is faster, and a memory below 1 that it takes less.\n");
    for scripts in &tables {
        bench.table(scripts)?;
    }
    bench.start_up()?;
    bench.wide_records()
}
