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
  address: string;
  title: string;
  time: number;
  work: Work;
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
  subfields: SubfieldDef[];
  blank: Field;
}

export interface Definition {
  sign: string;
  fields: FieldDef[];
  lists: { short: boolean; codes: [string, string][] }[];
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
  merged: Sheet;
  clashes: string[];
}

export type Checked =
  | { unreadable: string }
  | { findings: Finding[]; sheet: Sheet; text: string | null; newer: Newer | null };
