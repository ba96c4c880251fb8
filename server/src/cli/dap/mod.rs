//! `schemeflow dap`: the Debug Adapter Protocol. One thread runs the program in slices, and answers requests between.

mod breakpoints;
mod inspection;
mod launch;
mod places;
mod session;
mod wire;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::TryRecvError;

use self::session::DapSession;
use super::CommandResult;

const INTERNAL_ERROR: &str = "the debugger has met an internal error, and has ended the program";

pub(super) fn serve() -> CommandResult {
    let interrupt = Arc::default();
    let (client, writer) = wire::write_messages();
    let requests = wire::read_requests(Arc::clone(&interrupt));
    let mut session = DapSession::new(client.clone(), interrupt);
    while !session.is_disconnected {
        let request = if session.is_moving() { requests.try_recv() } else { requests.recv().map_err(Into::into) };
        match request {
            Ok(request) => {
                let answer = catch_unwind(AssertUnwindSafe(|| session.answer(&request)));
                let has_panicked = answer.is_err();
                client.respond(&request, answer.unwrap_or_else(|_| Err(INTERNAL_ERROR.to_owned())));
                if has_panicked {
                    session.abandon(INTERNAL_ERROR);
                }
            }
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => break,
        }
        if catch_unwind(AssertUnwindSafe(|| session.proceed())).is_err() {
            session.abandon(INTERNAL_ERROR);
        }
    }
    drop((session, client));
    _ = writer.join();
    Ok(ExitCode::SUCCESS)
}
