use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Result, bail};

use super::site::StoreFlags;
use crate::faust;
use crate::store::Store;

/// Go on with a store that has gone back in time, without issuing its numbers again
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  marcsmith recover --data /var/lib/marcsmith
  marcsmith roll resume 52004718 --data /var/lib/marcsmith

Run it, with every server stopped, on a folder or a database that was put back from a snapshot or a
copy, and on a folder whose catalogue is refused for being behind its roll. Saves that the store
lacks stay lost. It is then like a restored store: the roll issues nothing until `roll resume`.")]
pub struct Args {
    #[command(flatten)]
    store: StoreFlags,
}

pub fn run(Args { store: flags }: Args) -> Result<ExitCode> {
    let store = match flags.database()? {
        Some(address) => Store::in_database(address, flags.environment, false)?,
        None if Store::is_in(flags.folder()?) => {
            Store::in_folder_as_found(flags.folder()?, flags.environment)?
        }
        None => bail!("there is no store in {}", flags.folder()?.display()),
    };
    let highest = faust::recover(&store)?;
    store.close();
    let known = highest.map_or("none".into(), |number| number.to_string());
    writeln!(
        io::stdout(),
        "the store opens again; the highest number that it knows to be spent is {known}\n\
         it issues none until `marcsmith roll resume` is given the highest that any server has issued"
    )?;
    Ok(ExitCode::SUCCESS)
}
