import dk.dbc.oss.ns.catalogingbuild.BuildPortType;
import dk.dbc.oss.ns.catalogingbuild.BuildRequest;
import dk.dbc.oss.ns.catalogingbuild.CatalogingBuildServices;
import dk.dbc.oss.ns.catalogingupdate.Authentication;
import dk.dbc.oss.ns.catalogingupdate.BibliographicRecord;
import dk.dbc.oss.ns.catalogingupdate.CatalogingUpdatePortType;
import dk.dbc.oss.ns.catalogingupdate.GetSchemasRequest;
import dk.dbc.oss.ns.catalogingupdate.RecordData;
import dk.dbc.oss.ns.catalogingupdate.UpdateRecordRequest;
import dk.dbc.oss.ns.catalogingupdate.UpdateService;
import java.io.StringReader;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;
import org.xml.sax.InputSource;

/** JAX-WS, on the classes that wsimport makes. The arguments are those of client.py. */
public final class Client {
    private static final String MARCX = "info:lc/xmlns/marcxchange-v1";

    public static void main(String[] args) throws Exception {
        CatalogingUpdatePortType updater = new UpdateService().getCatalogingUpdatePort();
        var login = new Authentication();
        login.setGroupIdAut("710100");
        login.setUserIdAut("netpunkt");
        login.setPasswordAut("test");

        var asked = new GetSchemasRequest();
        asked.setAuthentication(login);
        var schemas = updater.getSchemas(asked);
        boolean hasBog = schemas.getSchema().stream().anyMatch(it -> it.getSchemaName().equals("bog"));
        System.out.println("schemas " + schemas.getUpdateStatus().value() + (hasBog ? " True" : " False"));

        String number = build(new CatalogingBuildServices().getBuildPort());
        for (String title : new String[] {"F\u00f8rste", "Anden udgave", ""}) {
            var request = new UpdateRecordRequest();
            request.setAuthentication(login);
            request.setSchemaName("bog");
            request.setBibliographicRecord(bibliographic(args[1].replace("@ID@", number).replace("@TITLE@", title)));
            var result = updater.updateRecord(request);
            System.out.print("update " + result.getUpdateStatus().value());
            if (result.getMessages() != null) {
                result.getMessages().getMessageEntry().forEach(it -> System.out.print(" " + it.getOrdinalPositionOfField()));
            }
            System.out.println();
        }
    }

    private static String build(BuildPortType builder) {
        var empty = new dk.dbc.oss.ns.catalogingbuild.BibliographicRecord();
        empty.setRecordSchema(MARCX);
        empty.setRecordPacking("xml");
        empty.setRecordData(new dk.dbc.oss.ns.catalogingbuild.RecordData());
        var request = new BuildRequest();
        request.setSchemaName("bog");
        request.setBibliographicRecord(empty);
        var built = builder.build(request);
        var record = (Element) built.getBibliographicRecord().getRecordData().getContent().get(0);
        String number = record.getElementsByTagNameNS(MARCX, "subfield").item(0).getTextContent();
        System.out.println("build " + built.getBuildStatus().value() + " " + number);
        return number;
    }

    private static BibliographicRecord bibliographic(String xml) throws Exception {
        var parser = DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder();
        var record = new BibliographicRecord();
        record.setRecordSchema(MARCX);
        record.setRecordPacking("xml");
        record.setRecordData(new RecordData());
        record.getRecordData().getContent().add(parser.parse(new InputSource(new StringReader(xml))).getDocumentElement());
        return record;
    }
}
