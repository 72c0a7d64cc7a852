import com.sun.net.httpserver.HttpServer;
import dk.dbc.oss.ns.catalogingbuild.BibliographicRecord;
import dk.dbc.oss.ns.catalogingbuild.BuildPortType;
import dk.dbc.oss.ns.catalogingbuild.BuildRequest;
import dk.dbc.oss.ns.catalogingbuild.BuildResult;
import dk.dbc.oss.ns.catalogingbuild.BuildStatusEnum;
import dk.dbc.oss.ns.catalogingbuild.RecordData;
import java.io.StringReader;
import java.net.InetSocketAddress;
import java.util.concurrent.Executors;
import javax.jws.WebService;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.ws.Endpoint;
import org.xml.sax.InputSource;

/** A JAX-WS endpoint that answers every build with the record in its one argument. */
@WebService(
        endpointInterface = "dk.dbc.oss.ns.catalogingbuild.BuildPortType",
        targetNamespace = "http://oss.dbc.dk/ns/catalogingBuild")
public final class ConstantBuild implements BuildPortType {
    private static String template;

    // A DOM may not be read by two threads at once.
    private final ThreadLocal<BuildResult> result = ThreadLocal.withInitial(ConstantBuild::parse);

    @Override
    public BuildResult build(BuildRequest request) {
        return result.get();
    }

    private static BuildResult parse() {
        var record = new BibliographicRecord();
        record.setRecordSchema("info:lc/xmlns/marcxchange-v1");
        record.setRecordPacking("xml");
        record.setRecordData(new RecordData());
        try {
            var parser = DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder();
            record.getRecordData().getContent().add(parser.parse(new InputSource(new StringReader(template))).getDocumentElement());
        } catch (Exception cause) {
            throw new IllegalStateException(cause);
        }
        var built = new BuildResult();
        built.setBuildStatus(BuildStatusEnum.OK);
        built.setBibliographicRecord(record);
        return built;
    }

    public static void main(String[] args) throws Exception {
        template = args[0];
        var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 128);
        server.setExecutor(Executors.newFixedThreadPool(2 * Runtime.getRuntime().availableProcessors()));
        Endpoint.create(new ConstantBuild()).publish(server.createContext("/CatalogingBuildServices/OpenBuild"));
        server.start();
        System.out.println("http://127.0.0.1:" + server.getAddress().getPort());
    }
}
