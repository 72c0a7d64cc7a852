### What becomes of an import batch and its records. The Danish calls a batch "en import".

batch-number =
    .en = batch { $id }
    .da = import { $id }

the-batch =
    .en = the batch
    .da = importen

record-of-this-batch =
    .en = a record of this batch
    .da = en post i denne import

no-such-batch =
    .en = there is no batch { $id }
    .da = import { $id } findes ikke

batch-of-another =
    .en = batch { $id } belongs to library { $library }
    .da = import { $id } tilhører bibliotek { $library }

batch-taken =
    .en = somebody else is working on batch { $id }; wait for that to end
    .da = en anden arbejder på import { $id }; vent, til det er færdigt

cannot-commit =
    .en = batch { $id } cannot be committed: { $standing }
    .da = import { $id } kan ikke gennemføres: { $standing }

cannot-revert =
    .en = batch { $id } cannot be reverted: { $standing }
    .da = import { $id } kan ikke rulles tilbage: { $standing }

cannot-resume =
    .en = batch { $id } cannot be resumed: { $standing }
    .da = import { $id } kan ikke genoptages: { $standing }

cannot-extend =
    .en = batch { $id } cannot be given more records: { $standing }
    .da = import { $id } kan ikke få flere poster: { $standing }

batch-has-changed =
    .en = somebody has worked on batch { $id } since it was shown, so nothing was done
    .da = nogen har arbejdet på import { $id }, siden den blev vist, så der er ikke gjort noget

batch-is-unread =
    .en = its input was not read to the end; resume the import, or revert it
    .da = dens data blev ikke læst til ende; genoptag importen, eller rul den tilbage

batch-is-staged =
    .en = it is staged, and waits for its commit
    .da = den er klargjort og venter på at blive gennemført

batch-is-committing =
    .en = its commit has begun; commit it again to go on, or revert it
    .da = den er delvis gennemført; gennemfør den igen for at fortsætte, eller rul den tilbage

batch-is-committed =
    .en = it is committed already
    .da = den er allerede gennemført

batch-is-reverting =
    .en = its revert has begun; revert it again to go on
    .da = den er delvis rullet tilbage; rul den tilbage igen for at fortsætte

batch-is-reverted =
    .en = it is reverted already
    .da = den er allerede rullet tilbage

unreadable-file =
    .en = cannot read { $file }: { $cause }
    .da = { $file } kan ikke læses: { $cause }

partly-loaded =
    .en = { $cause }; batch { $id } has the first { $count } records, and can be reverted
    .da = { $cause }; import { $id } har de første { $count } poster og kan rulles tilbage

other-input =
    .en = this input does not begin with the { $count } records that batch { $id } has read from { $file }; give the same files in the same order, or revert the batch
    .da = disse data begynder ikke med de { $count } poster, som import { $id } har læst fra { $file }; angiv de samme filer i samme rækkefølge, eller rul importen tilbage

no-number-to-keep =
    .en = the record has no biblionumber to keep, and gets a new one
    .da = posten har intet postnummer at beholde og får et nyt

deleted-already =
    .en = the record is deleted already
    .da = posten er allerede slettet

matches-no-record =
    .en = it matches no record
    .da = den matcher ingen post

matches-a-record =
    .en = it matches a record
    .da = den matcher en post

edited-since =
    .en = { $record } was edited since, by { $login }
    .da = { $record } er siden blevet rettet af { $login }

deleted-since =
    .en = { $record } was deleted since, by { $login }
    .da = { $record } er siden blevet slettet af { $login }

overlay-tie =
    .en = { $record } and { $rival } match equally well
    .da = { $record } og { $rival } matcher lige godt

overlay-of-other-title =
    .en = the title has nothing in common with that of { $record }, { $title }
    .da = titlen har intet til fælles med titlen på { $record }, { $title }

overlay-of-newer =
    .en = { $record } was edited at { $edited }, after the incoming record, which is from { $sent }
    .da = { $record } er rettet { $edited }, efter den indkomne post, som er fra { $sent }

doubtful-overlay =
    .en = doubtful overlay: { $doubts }
    .da = tvivlsom overskrivning: { $doubts }

match-rule-gone =
    .en = the configuration no longer has the match rule { $rule }
    .da = opsætningen har ikke længere matchreglen { $rule }
