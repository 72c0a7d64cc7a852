//! What each library is allowed, under the names of DBC's library register.

use crate::catalog::Policy;
use crate::schema::Schemas;

/// Which rules decide a danMARC2 save.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum UpdateRules {
    /// No library changes another's record
    #[default]
    Own,
    /// As DBC's update service: by each library's rights, and with its effects on other records
    Dbc,
}

macro_rules! rights {
    ($($right:ident = $name:literal,)*) => {
        /// `docs/dbc-rules.md` says what each allows.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Right {
            $($right,)*
        }

        impl Right {
            const ALL: &[Self] = &[$(Self::$right,)*];

            /// As in the configuration and in a record's history.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$right => $name,)*
                }
            }
        }
    };
}

rights! {
    Root = "auth_root",
    CreateCommonRecord = "auth_create_common_record",
    TakeOver = "auth_public_lib_common_record",
    RetRecords = "auth_ret_record",
    DbcRecords = "auth_dbc_records",
    CommonNotes = "auth_common_notes",
    CommonSubjects = "auth_common_subjects",
    ClassifyTheses = "auth_add_dk5_to_phd",
    RegionalObligations = "regional_obligations",
    Metacompass = "auth_metacompass",
    CreateEnrichments = "create_enrichments",
    UseEnrichments = "use_enrichments",
    ExportHoldings = "auth_export_holdings",
}

impl Right {
    fn is_a_public_librarys(self) -> bool {
        !matches!(self, Self::Root | Self::DbcRecords | Self::RegionalObligations)
    }

    /// Whether a library needs it for its own work, and so has it unless it is configured otherwise.
    fn is_basic(self) -> bool {
        use Right::*;
        matches!(self, CreateCommonRecord | CreateEnrichments | UseEnrichments | ExportHoldings)
    }
}

impl Policy {
    pub(in crate::catalog) fn has_right(&self, library: &str, right: Right) -> bool {
        self.grants(library, right) || (right.is_basic() && self.entitlement(library).is_none())
    }

    /// Whether the operator has given the right, in the configuration or by running `test`. Nothing
    /// less lets one library's save change another's record.
    pub(in crate::catalog) fn grants(&self, library: &str, right: Right) -> bool {
        match self.entitlement(library) {
            Some(entitlement) => entitlement.rights.iter().any(|name| name == right.name()),
            None => self.unnamed_are_public && right.is_a_public_librarys(),
        }
    }

    /// Whether other libraries may take over this owner's common records. 996 *a can hold any text,
    /// so an owner that is not configured counts only if it has a public library's number.
    pub(in crate::catalog) fn shares_its_records(&self, owner: &str) -> bool {
        let is_known = self.entitlement(owner).is_some() || owner.starts_with('7');
        is_known && self.grants(owner, Right::TakeOver)
    }

    /// A warning for each configured right that neither the rules nor any schema asks for.
    pub fn unknown_rights(&self, schemas: &Schemas) -> Vec<String> {
        let of_schemas = schemas.iter().flat_map(|schema| schema.needed_rights());
        let known: Vec<&str> = Right::ALL.iter().map(|it| it.name()).chain(of_schemas).collect();
        let mut warnings = Vec::new();
        for library in self.libraries.keys() {
            let given = self.entitlement(library).into_iter().flat_map(|it| &it.rights);
            for right in given.filter(|right| !known.contains(&right.as_str())) {
                let nearest = known.iter().min_by_key(|name| strsim::osa_distance(name, right));
                warnings.push(format!(
                    "libraries.{library} in the configuration: {right:?} is not a right, and has no effect; the nearest is {:?}",
                    nearest.unwrap_or(&"")
                ));
            }
        }
        warnings
    }
}
