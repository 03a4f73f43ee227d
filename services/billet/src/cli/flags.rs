//! Subcommands and flags, made from the table of routes.

use std::path::PathBuf;

use billet_engine::{Route, Switch, Values, routes};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, Command, value_parser};

use crate::kernel;
use crate::settings::Settings;

pub const INPUT: &str = "input file";
pub const OUTPUT: &str = "output file";
pub const GATE: &str = "gate flag";
pub const JSON_ERRORS: &str = "json-errors";

const STATUSES: &str =
    "Exit status: 0 for an answer, 1 for a refusal, 2 for wrong flags or files, 3 for a failed gate.";

pub fn command() -> Command {
    let usage = routes().filter_map(|route| route.usage.first().copied()).chain(["billet serve"]);
    Command::new("billet")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Turns a CAD feature tree in JSON into an exact solid, and answers questions about it")
        .after_help(format!("{}\n\n{STATUSES}", examples(usage)))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(routes().map(route_command))
        .subcommands([serve_command(), schema_command(), shop_command(), kernel_command()])
        .subcommand(Command::new("openapi").about("Print the OpenAPI document of the HTTP service"))
}

fn route_command(route: &'static Route) -> Command {
    let output = Arg::new(OUTPUT).short('o').long("output").value_name("FILE");
    let format = Arg::new("format")
        .long("format")
        .ignore_case(true)
        .value_name("FORMAT")
        .value_parser(PossibleValuesParser::new(route.formats.iter().map(|format| format.name)))
        .help(format!("The form of the answer [default: from the ending of -o, or {}]", route.formats[0].name));
    let json_errors = Arg::new(JSON_ERRORS).long(JSON_ERRORS).help("Write a refusal to standard error as JSON");
    Command::new(route.name)
        .about(route.summary)
        .after_help(examples(route.usage.iter().copied()))
        .args(inputs(route))
        .arg(output.value_parser(value_parser!(PathBuf)).help("Write the answer here, not to standard output"))
        .arg(format)
        .args(route.all_switches().filter(|switch| !matches!(switch.values, Values::File)).map(switch_flag))
        .args(route.gate.map(|(flag, help)| Arg::new(GATE).long(flag).help(help).action(ArgAction::SetTrue)))
        .arg(json_errors.action(ArgAction::SetTrue))
        .args(Settings::limit_flags())
}

fn inputs(route: &Route) -> Vec<Arg> {
    // The routes of assemblies read only STEP, and so have no object to choose.
    let reads_all = route.files().next().is_some() || route.switches.iter().any(|switch| switch.name == "object");
    let files =
        billet_engine::FILE_FORMATS.iter().filter(|file| route.takes_step && (reads_all || file.name == "STEP"));
    let kinds = files.fold("JSON document".to_owned(), |text, format| format!("{text} or a {} file", format.name));
    let input = |name: &'static str| Arg::new(name).value_parser(value_parser!(PathBuf));
    let named = |file: &Switch| {
        input(file.name).value_name(file.name.to_uppercase()).required(true).help(format!("{}: a {kinds}", file.help))
    };
    match route.files().next() {
        Some(_) => route.files().map(named).collect(),
        None => vec![input(INPUT).value_name("FILE").help(format!("A {kinds}; standard input if - or left out"))],
    }
}

fn switch_flag(switch: &Switch) -> Arg {
    let flag = Arg::new(switch.name).long(switch.name.replace('_', "-")).help(switch.help);
    match switch.values {
        Values::OneOf(words) => {
            flag.value_name("WORD").ignore_case(true).value_parser(PossibleValuesParser::new(words))
        }
        Values::Positive | Values::NotNegative | Values::Whole => {
            flag.value_name("NUMBER").allow_negative_numbers(true)
        }
        Values::Section => flag.value_name("FILE"),
        _ => flag.value_name("TEXT"),
    }
}

fn serve_command() -> Command {
    let layers = "Each flag is also a key of the config file (job_timeout_s = 60) and a variable\n\
                  (BILLET_JOB_TIMEOUT_S=60). Flags go before variables, and variables before the file.";
    let usage = [
        "billet serve",
        "billet serve --config /etc/billet/billet.toml",
        "BILLET_API_KEYS=$KEY BILLET_REDIS_URL=redis://localhost billet serve --bind 0.0.0.0:8080",
    ];
    let config = Arg::new("config").long("config").value_name("FILE").value_parser(value_parser!(PathBuf));
    Command::new("serve")
        .about("Serve every route over HTTP")
        .after_help(format!("{layers}\n\n{}", examples(usage)))
        .arg(config.help("A TOML file of settings [default: $BILLET_CONFIG]"))
        .args(Settings::flags())
}

fn schema_command() -> Command {
    let route = Arg::new("route").value_name("ROUTE").help("The route whose body to describe");
    Command::new("schema")
        .about("Print the JSON Schema of a route's document, for editors to complete from")
        .after_help(examples(["billet schema > part.schema.json", "billet schema assembly"]))
        .arg(route.default_value("evaluate").value_parser(PossibleValuesParser::new(routes().map(|route| route.name))))
}

fn shop_command() -> Command {
    let file = Arg::new(INPUT).value_name("FILE").value_parser(value_parser!(PathBuf));
    Command::new("shop")
        .about("Print the default shop of plan, to start your own from")
        .after_help(examples(["billet shop > shop.json", "billet shop fusion-library.json > shop.json"]))
        .arg(file.help("A shop or a tool library from Fusion, to check and print in its place"))
}

fn kernel_command() -> Command {
    Command::new(kernel::SUBCOMMAND)
        .hide(true)
        .arg(Arg::new("parent").required(true).value_parser(value_parser!(i32).range(1..)))
        .arg(Arg::new("shape_cache").required(true).value_parser(value_parser!(u64)))
}

fn examples<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    lines.into_iter().fold("Examples:".to_owned(), |text, line| text + "\n  " + line)
}
