import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;

/**
 * DeployWar WAR [--PROPERTY=VALUE...]: deploys it in a Tomcat that is not its own and has no port, and fails if it does
 * not start.
 */
public class DeployWar {

    public static void main(String[] arguments) throws Exception {
        Path war = Path.of(arguments[0]).toAbsolutePath();
        for (int i = 1; i < arguments.length; i++) {
            String[] property = arguments[i].substring("--".length()).split("=", 2);
            System.setProperty(property[0], property[1]);
        }
        Path base = war.resolveSibling("container");
        Files.createDirectories(base.resolve("webapps"));
        Tomcat tomcat = new Tomcat();
        tomcat.setBaseDir(base.toString());
        // It names the JSP servlet, which is not here.
        tomcat.setAddDefaultWebXmlToWebapp(false);
        Context application = tomcat.addWebapp("", war.toString());
        try {
            tomcat.start();
        } catch (Exception e) {
            e.printStackTrace();
        }
        System.exit(application.getState().isAvailable() ? 0 : 1);
    }
}
