### Why the server cannot do something that the caller was right to ask for.

store-unavailable =
    .en = the store is not available: { $cause }
    .da = databasen er ikke tilgængelig: { $cause }

store-damaged =
    .en = the store is damaged: { $cause }
    .da = databasen er beskadiget: { $cause }

outcome-unknown =
    .en = the store is not available: { $cause }; the change was not confirmed, so look before you send it again: it may have been saved
    .da = databasen er ikke tilgængelig: { $cause }; ændringen blev ikke bekræftet, så se efter, før du sender den igen: den kan være gemt

maintenance =
    .en = the catalogue is closed for maintenance
    .da = kataloget er lukket på grund af vedligeholdelse

server-busy =
    .en = the server is too busy to take this request; try again in a moment
    .da = serveren har for travlt til at tage imod forespørgslen; prøv igen om lidt

too-much-memory =
    .en = the records that this request must read take more memory than one request may have; the operator can raise --request-memory
    .da = de poster, som forespørgslen skal læse, fylder mere hukommelse, end én forespørgsel må bruge; den driftsansvarlige kan hæve --request-memory

deadline-passed =
    .en = the request was stopped at its limit of { $seconds } s; ask for less at a time
    .da = forespørgslen blev afbrudt ved grænsen på { $seconds } s; bed om mindre ad gangen

server-stopping =
    .en = the server is stopping
    .da = serveren er ved at lukke ned

range-used-up =
    .en = the FAUST range { $range } is used up; restart with a new --faust-range
    .da = faustnumrene i intervallet { $range } er brugt op; serveren skal genstartes med et nyt --faust-range

no-range =
    .en = there is no FAUST range to draw a number from
    .da = der er intet interval at trække et faustnummer fra

roll-suspended =
    .en = the roll was restored from a backup, and issues nothing until `marcsmith roll resume` is given the highest number issued since, or the server a --faust-range that overlaps none known to the backup
    .da = nummerrullen er gendannet fra en sikkerhedskopi og udsteder ingen numre, før `marcsmith roll resume` har fået det højeste nummer, der er udstedt siden, eller serveren har fået et --faust-range, som ikke overlapper noget interval i sikkerhedskopien

range-is-foreign =
    .en = the store is a copy of another site, which has numbers in { $range }; restart with a --faust-range of the copy's own
    .da = databasen er en kopi af en anden installation, som har numre i { $range }; serveren skal genstartes med et --faust-range, som er kopiens eget
