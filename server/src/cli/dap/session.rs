//! The course of a session: which requests it takes when, and the events of a run.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dapts::{
    BreakpointEvent, BreakpointEventReason, BreakpointLocationsArguments, BreakpointLocationsResponse, Capabilities,
    ContinueResponse, ExceptionBreakpointsFilter, ExitedEvent, IEvent, InitializeRequestArguments, OutputEvent,
    OutputEventCategory, SetBreakpointsArguments, SetBreakpointsResponse, SetExceptionBreakpointsArguments,
    SetExceptionBreakpointsResponse, SourceBreakpoint, StoppedEvent, StoppedEventReason, TerminatedEvent, Thread,
    ThreadsResponse, event,
};
use schemeflow_analysis::debugging::{Debugger, Motion, Progress, StopReason};
use schemeflow_analysis::{Ending, RunError, Spot};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::breakpoints::{Breakpoints, FileLocations};
use super::inspection::{StopView, exception};
use super::launch::Launch;
use super::places::ClientPlaces;
use super::wire::{Client, DapRequest, Streams, event_message};
use crate::cli::FOUND_PROBLEMS;
use crate::cli::run::report;

const THREAD: u64 = 1;

/// Each filter of exceptions, with its label. Both are on until the client says otherwise.
const FILTERS: [(&str, &str); 2] = [("uncaught", "Uncaught Errors"), ("denied", "Denied Permission Tests")];

const FOREIGN_CALL: &str = "this procedure belongs to another implementation, so its call raises an error";

const EARLY_LOAD: &str = "warning: the debugger reads loaded files before the program starts, and this program may need \
    one to be read when `load` is called, as `schemeflow run` does";

enum LaunchStage {
    Unlaunched,
    /// It waits for `configurationDone`, and then makes this motion.
    Launched(Motion),
    Moving,
    Stopped(StopReason),
    Ended,
}

pub(super) struct DapSession {
    client: Client,
    interrupt: Arc<AtomicBool>,
    places: ClientPlaces,
    is_initialized: bool,
    is_configured: bool,
    pub(super) is_disconnected: bool,
    is_debugging: bool,
    stage: LaunchStage,
    /// None, too, for a program with nothing to run.
    debugger: Option<Debugger>,
    breakpoints: Breakpoints,
    /// Whether each of [`FILTERS`] is on.
    filters: [bool; 2],
    /// They follow the response that is being made.
    events: Vec<Value>,
}

fn parsed<T: DeserializeOwned>(arguments: &Value) -> Result<T, String> {
    T::deserialize(arguments).map_err(|error| format!("bad arguments: {error}"))
}

fn capabilities() -> Capabilities {
    let filter = |(id, label): (&str, &str)| ExceptionBreakpointsFilter {
        filter: id.to_owned(),
        label: label.to_owned(),
        default: Some(true),
        description: None,
        supports_condition: None,
        condition_description: None,
    };
    Capabilities {
        supports_configuration_done_request: Some(true),
        supports_conditional_breakpoints: Some(true),
        supports_breakpoint_locations_request: Some(true),
        supports_step_back: Some(true),
        supports_evaluate_for_hovers: Some(true),
        supports_exception_info_request: Some(true),
        supports_delayed_stack_trace_loading: Some(true),
        supports_terminate_request: Some(true),
        exception_breakpoint_filters: Some(FILTERS.map(filter).into()),
        ..Capabilities::default()
    }
}

impl DapSession {
    pub(super) fn new(client: Client, interrupt: Arc<AtomicBool>) -> Self {
        Self {
            client,
            interrupt,
            places: ClientPlaces::new(&InitializeRequestArguments::default()),
            is_initialized: false,
            is_configured: false,
            is_disconnected: false,
            is_debugging: true,
            stage: LaunchStage::Unlaunched,
            debugger: None,
            breakpoints: Breakpoints::default(),
            filters: [true; 2],
            events: Vec::new(),
        }
    }

    pub(super) fn is_moving(&self) -> bool {
        matches!(self.stage, LaunchStage::Moving)
    }

    /// The body of the response. [`Self::proceed`] must follow it.
    pub(super) fn answer(&mut self, DapRequest { command, arguments, .. }: &DapRequest) -> Result<Value, String> {
        if let "pause" | "terminate" = command.as_str() {
            // It was set when the request arrived, and the request may yet be refused.
            self.interrupt.store(false, Ordering::SeqCst);
        }
        if arguments.get("threadId").is_some_and(|thread| *thread != THREAD) && command != "launch" {
            return Err(format!("there is no thread {}", arguments["threadId"]));
        }
        Ok(match command.as_str() {
            "disconnect" => {
                // The program's files are written out before the client hears that it is over.
                (self.is_disconnected, self.debugger, self.stage) = (true, None, LaunchStage::Ended);
                Value::Null
            }
            "initialize" => json!(self.initialize(arguments)?),
            _ if !self.is_initialized => return Err("the first request must be `initialize`".to_owned()),
            "launch" => json!(self.launch(&parsed(arguments)?)?),
            "configurationDone" => {
                self.is_configured = true;
                Value::Null
            }
            "terminate" => json!(self.terminate()),
            "setBreakpoints" => json!(self.set_breakpoints(parsed(arguments)?)?),
            "breakpointLocations" => json!(self.breakpoint_locations(&parsed(arguments)?)?),
            "setExceptionBreakpoints" => json!(self.set_filters(parsed(arguments)?)),
            "threads" => json!(ThreadsResponse { threads: vec![Thread { id: THREAD, name: "main".to_owned() }] }),
            "continue" => {
                json!(self.start(Motion::Continue).map(|()| ContinueResponse { all_threads_continued: Some(true) })?)
            }
            "next" => json!(self.start(Motion::Over)?),
            "stepIn" => json!(self.start(Motion::In)?),
            "stepOut" => json!(self.start(Motion::Out)?),
            "stepBack" => json!(self.start(Motion::Back)?),
            "reverseContinue" => json!(self.start(Motion::Reverse)?),
            "pause" => json!(self.pause()?),
            "stackTrace" => json!(self.inspection()?.stack_trace(parsed(arguments)?)),
            "scopes" => json!(self.inspection()?.scopes(parsed(arguments)?)?),
            "variables" => json!(self.inspection()?.variables(parsed(arguments)?)?),
            "exceptionInfo" => json!(self.inspection()?.exception_info()?),
            "evaluate" => {
                let (response, is_undone) = self.inspection()?.evaluate(parsed(arguments)?)?;
                if is_undone {
                    self.note("What this changed is undone, since the run has already gone further or failed.");
                }
                json!(response)
            }
            _ => return Err(format!("the request `{command}` is not supported")),
        })
    }

    /// Moves the program on for a moment if it is running, and sends the events that are due.
    pub(super) fn proceed(&mut self) {
        if let (&LaunchStage::Launched(motion), true) = (&self.stage, self.is_configured) {
            self.stage = LaunchStage::Moving;
            self.debugger.iter_mut().for_each(|debugger| debugger.start(motion));
        }
        self.send_events();
        if self.is_moving() {
            match self.debugger.as_mut().map_or(Progress::Ended(Ending::Exited(0)), Debugger::proceed) {
                Progress::Moving => {}
                Progress::Foreign(spot) => {
                    let warning = format!("{}: warning: {FOREIGN_CALL}\n", self.places.text(&spot));
                    self.tell_at(Some(&spot), OutputEventCategory::Console, warning);
                }
                Progress::Stopped(reason) => self.stop(reason),
                Progress::Ended(ending) => self.end(ending),
            }
            self.send_events();
        }
    }

    pub(super) fn abandon(&mut self, why: &str) {
        self.note(why);
        self.terminate();
        self.send_events();
    }

    fn send_events(&mut self) {
        self.events.drain(..).for_each(|event| self.client.send(event));
    }

    fn emit<E: IEvent>(&mut self, body: E::Body) {
        self.events.push(event_message::<E>(body));
    }

    /// Says something that is not the program's output.
    fn note(&mut self, line: &str) {
        self.tell_at(None, OutputEventCategory::Console, format!("{line}\n"));
    }

    fn initialize(&mut self, arguments: &Value) -> Result<Capabilities, String> {
        let mut arguments = arguments.clone();
        // The protocol requires it, but nothing here needs it.
        arguments.as_object_mut().map(|fields| fields.insert("adapterID".to_owned(), "".into()));
        let places = ClientPlaces::new(&parsed(&arguments)?);
        if std::mem::replace(&mut self.is_initialized, true) {
            return Err("the session is already initialized".to_owned());
        }
        self.places = places;
        self.emit::<event::Initialized>(None);
        Ok(capabilities())
    }

    fn launch(&mut self, launch: &Launch) -> Result<(), String> {
        if !matches!(self.stage, LaunchStage::Unlaunched) {
            return Err("a session runs one program".to_owned());
        }
        if let Some(folder) = launch.cwd.as_deref().map(|folder| self.places.path(folder)) {
            std::env::set_current_dir(&folder).map_err(|error| format!("{}: {error}", folder.display()))?;
            self.places.set_folder(folder);
        }
        let (program, input) =
            (self.places.path(&launch.program), launch.stdin.as_deref().map(|it| self.places.path(it)));
        if let Some(input) = input.as_ref().filter(|input| !input.is_file()) {
            return Err(format!("{}: the standard input must be a file", input.display()));
        }
        self.places.named(program.clone());
        let loaded = launch.load(&program, Streams { client: self.client.clone(), input }, self.interrupt.clone())?;
        if loaded.must_load_late {
            self.note(EARLY_LOAD);
        }
        self.debugger = match loaded.debugger {
            Ok(debugger) => Some(debugger),
            Err(Ending::Refused(errors)) => {
                let reports: Vec<String> = errors.iter().map(|error| self.report(error)).collect();
                return Err(reports.first().map_or("", |first| first.trim_end()).to_owned());
            }
            Err(_) => None,
        };
        self.is_debugging = launch.no_debug != Some(true);
        let stops_on_entry = self.is_debugging && launch.stop_on_entry == Some(true);
        self.stage = LaunchStage::Launched(if stops_on_entry { Motion::Enter } else { Motion::Continue });
        self.place_breakpoints();
        Ok(())
    }

    fn terminate(&mut self) {
        self.debugger = None;
        if !matches!(std::mem::replace(&mut self.stage, LaunchStage::Ended), LaunchStage::Ended) {
            self.emit::<event::Terminated>(TerminatedEvent { restart: None });
        }
    }

    /// Before `launch`, the file is taken for a program of its own.
    fn locations(&mut self, source: &dapts::Source) -> Result<(std::path::PathBuf, FileLocations), String> {
        let path = self.places.path(source.path.as_deref().ok_or("the source has no path")?);
        let alone = matches!(self.stage, LaunchStage::Unlaunched).then(|| self.load_alone(&path)).flatten();
        let file = self.places.named(path);
        let locations = FileLocations::of(self.debugger.as_ref().or(alone.as_ref()), &file, &mut self.places);
        Ok((file, locations))
    }

    fn load_alone(&self, path: &Path) -> Option<Debugger> {
        Launch::default()
            .load(path, Streams { client: self.client.clone(), input: None }, Arc::default())
            .ok()?
            .debugger
            .ok()
    }

    fn set_breakpoints(&mut self, asked: SetBreakpointsArguments) -> Result<SetBreakpointsResponse, String> {
        let (file, locations) = self.locations(&asked.source)?;
        let on_line = |line: u64| parsed::<SourceBreakpoint>(&json!({ "line": line }));
        let wishes = asked.breakpoints.map_or_else(|| asked.lines.into_iter().flatten().map(on_line).collect(), Ok)?;
        let breakpoints = self.breakpoints.set(&file, wishes, &locations, &mut self.places);
        self.arm();
        Ok(SetBreakpointsResponse { breakpoints })
    }

    fn breakpoint_locations(
        &mut self,
        asked: &BreakpointLocationsArguments,
    ) -> Result<BreakpointLocationsResponse, String> {
        Ok(BreakpointLocationsResponse { breakpoints: self.locations(&asked.source)?.1.within(asked) })
    }

    fn set_filters(&mut self, asked: SetExceptionBreakpointsArguments) -> SetExceptionBreakpointsResponse {
        let with_options = asked.filter_options.into_iter().flatten().map(|options| options.filter_id);
        let wanted: Vec<String> = asked.filters.into_iter().chain(with_options).collect();
        self.filters = FILTERS.map(|(id, _)| wanted.iter().any(|own| own == id));
        self.arm();
        let answer =
            |own: &String| dapts::Breakpoint { verified: FILTERS.iter().any(|it| it.0 == own), ..Default::default() };
        SetExceptionBreakpointsResponse { breakpoints: Some(wanted.iter().map(answer).collect()) }
    }

    fn place_breakpoints(&mut self) {
        let changed = self.debugger.as_ref().map(|debugger| self.breakpoints.place_all(debugger, &mut self.places));
        for breakpoint in changed.into_iter().flatten() {
            self.emit::<event::Breakpoint>(BreakpointEvent { breakpoint, reason: BreakpointEventReason::Changed });
        }
        self.arm();
    }

    /// Tells the debugger what to stop for.
    fn arm(&mut self) {
        let Some(debugger) = &mut self.debugger else { return };
        [debugger.stops_at_errors, debugger.stops_at_denials] = self.filters.map(|is_on| is_on && self.is_debugging);
        if self.is_debugging {
            self.breakpoints.give_to(debugger);
        }
    }

    fn inspection(&mut self) -> Result<StopView<'_>, String> {
        match (&self.stage, &mut self.debugger) {
            (LaunchStage::Stopped(reason), Some(debugger)) => {
                Ok(StopView { debugger, places: &mut self.places, reason })
            }
            (LaunchStage::Moving, _) => Err("the program is running".to_owned()),
            (LaunchStage::Unlaunched | LaunchStage::Launched(_), _) => Err("the program has not started".to_owned()),
            _ => Err("the program has ended".to_owned()),
        }
    }

    fn start(&mut self, motion: Motion) -> Result<(), String> {
        self.inspection()?.debugger.start(motion);
        self.stage = LaunchStage::Moving;
        Ok(())
    }

    fn pause(&mut self) -> Result<(), String> {
        match &mut self.debugger {
            _ if !self.is_debugging => return Err("the program runs without debugging".to_owned()),
            Some(debugger) if matches!(self.stage, LaunchStage::Moving) => debugger.pause(),
            _ => _ = self.inspection()?,
        }
        Ok(())
    }

    fn stop(&mut self, reason: StopReason) {
        let mut event = StoppedEvent { thread_id: Some(THREAD), all_threads_stopped: Some(true), ..Default::default() };
        event.text = exception(&reason).map(|(_, message)| message);
        event.description = exception(&reason).map(|(kind, _)| format!("Paused on {kind}"));
        event.reason = match &reason {
            StopReason::Entry | StopReason::Start => StoppedEventReason::Entry,
            StopReason::Step => StoppedEventReason::Step,
            StopReason::Pause => StoppedEventReason::Pause,
            StopReason::Denied(_) | StopReason::Error(_) => StoppedEventReason::Exception,
            StopReason::Breakpoint { ids, problem, .. } => {
                problem.iter().for_each(|problem| self.note(problem));
                event.hit_breakpoint_ids = Some(ids.clone());
                StoppedEventReason::Breakpoint
            }
        };
        self.emit::<event::Stopped>(event);
        self.stage = LaunchStage::Stopped(reason);
    }

    fn end(&mut self, ending: Ending<Spot>) {
        let status = match ending {
            Ending::Exited(status) => status,
            Ending::Refused(_) => FOUND_PROBLEMS,
            Ending::Failed(error) => {
                self.report(&error);
                FOUND_PROBLEMS
            }
        };
        self.emit::<event::Exited>(ExitedEvent { exit_code: status.into() });
        self.terminate();
    }

    /// Writes an error as `run` does, with a link to its place, and gives its text.
    fn report(&mut self, error: &RunError<Spot>) -> String {
        let (mut text, places) = (Vec::new(), RefCell::new(&mut self.places));
        _ = report(&mut text, error, "schemeflow", |spot| places.borrow_mut().text(spot));
        let text = String::from_utf8_lossy(&text).into_owned();
        self.tell_at(error.place.as_ref(), OutputEventCategory::Stderr, text.clone());
        text
    }

    fn tell_at(&mut self, place: Option<&Spot>, category: OutputEventCategory, output: String) {
        let (line, column) = place.map(|spot| self.places.ends(spot)[0]).unzip();
        let (source, category) = (place.and_then(|spot| self.places.source(spot)), Some(category));
        self.emit::<event::Output>(OutputEvent { category, output, source, line, column, ..OutputEvent::default() });
    }
}
