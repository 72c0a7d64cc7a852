// The shapes that the editor and the server exchange.

export interface Subfield {
  code: string;
  value: string;
}

/** A control field has no indicators, and one subfield without a code. */
export interface Field {
  tag: string;
  indicators: string | null;
  subfields: Subfield[];
}

export interface Sheet {
  leader: string;
  fields: Field[];
}

/** All that the cataloguer has done. */
export interface Work {
  sheet: Sheet;
  /** In text mode this is the record, and the sheet is out of date. */
  text: string | null;
  schema: string;
  /** The stored version that the work started from, or 0. */
  version: number;
}

export interface Start extends Omit<Work, "text"> {
  /** Tags, and tags followed by a code. */
  reserved: string[];
  danmarc: boolean;
  login: string;
}

export interface Draft {
  /** Each tab has its own. A draft from an earlier release has none. */
  id?: string;
  address: string;
  title: string;
  time: number;
  work: Work;
  attempts?: Attempt[];
}

/** A save that got no answer: its idempotency key, and the work as it was sent. */
export interface Attempt {
  key: string;
  sent: string;
}

/** Positions from 0. The leader is field -1. */
export interface Place {
  field: number;
  subfield: number;
}

interface Labelled {
  label: string;
  mandatory: boolean;
  repeatable: boolean;
}

export interface SubfieldDef extends Labelled {
  code: string;
  list: number | null;
}

export interface FieldDef extends Labelled {
  tag: string;
  indicators: (string | null)[];
  meanings: ({ label: string; codes: [string, string][] } | null)[];
  obsolete: boolean;
  subfields: SubfieldDef[];
  blank: Field;
}

export interface Position {
  name: string;
  start: number;
  end: number;
  label: string;
  form: "code" | "codes" | "date" | "year" | "number" | "undefined";
  /** Whether it may hold `|`. */
  fills: boolean;
  list: number | null;
}

/** The positions of the leader or a fixed field, for one type of material. */
export interface Layout {
  tag: string;
  material: string;
  types: string;
  levels: string;
  length: number;
  positions: Position[];
}

export interface Definition {
  sign: string;
  fields: FieldDef[];
  lists: { short: boolean; codes: [string, string][] }[];
  fixed: { layouts: Layout[]; lists: [string, string][][] };
}

export interface Finding {
  severity: "warning" | "error" | "fatal";
  code: string;
  field: number | null;
  subfield: number | null;
  message: string;
  url: string | null;
}

export interface ComparedField {
  tag: string;
  label: string;
  indicators: string;
  value: string | null;
  subfields: (Subfield & { changed: boolean })[];
}

export interface Newer {
  version: { number: number; at: string; by: string; door: string; deleted: boolean };
  rows: { before: ComparedField | null; after: ComparedField | null }[];
  former_schema: string | null;
  merged: { sheet: Sheet; schema: string };
  clashes: { id: string; place: string; mine: string; theirs: string }[];
}

export interface Examined {
  findings: Finding[];
  /** With the reserved fields as they are stored. */
  sheet: Sheet;
  text: string | null;
  newer: Newer | null;
  /** If saving deletes the record: the heads that go with it. */
  deletes: number[] | null;
}

export type Checked = { unreadable: string } | Examined;

/** One of the saves that got no answer was stored. */
export interface Landed {
  saved: { attempt: string; version: number; address: string };
}
