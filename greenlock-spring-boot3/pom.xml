<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.greenlock</groupId>
    <artifactId>greenlock-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>greenlock-spring-boot3</artifactId>
  <name>Greenlock adapters for Spring Boot 3.5</name>
  <description>Adapters to the Spring Boot 3.5 classes that Boot 4 moved. Does nothing on Boot 4.</description>

  <properties>
    <spring-boot.version>3.5.16</spring-boot.version>
    <!-- On the class path, they would change which server and which HTTP client Boot picks. -->
    <maven.test.dependency.excludes>${other.servers}</maven.test.dependency.excludes>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.greenlock</groupId>
      <artifactId>greenlock-spring-boot-autoconfigure</artifactId>
      <version>${project.version}</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-web</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-actuator</artifactId>
      <scope>provided</scope>
    </dependency>
    <!-- The other servers. They are tested in server-tests, and hidden from the tests here. -->
    <dependency>
      <groupId>io.projectreactor.netty</groupId>
      <artifactId>reactor-netty-http</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.eclipse.jetty.ee10</groupId>
      <artifactId>jetty-ee10-webapp</artifactId>
      <scope>provided</scope>
    </dependency>

    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-test</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-security</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.greenlock</groupId>
      <artifactId>greenlock-local-ca</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-registry-prometheus</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-tcnative-boringssl-static</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <executions>
          <!-- The handshake suite once more, on the other engine. -->
          <execution>
            <id>boringssl</id>
            <goals>
              <goal>integration-test</goal>
            </goals>
            <configuration>
              <groups>handshake</groups>
              <reportNameSuffix>boringssl</reportNameSuffix>
              <systemPropertyVariables>
                <greenlock.tls.engine>boringssl</greenlock.tls.engine>
              </systemPropertyVariables>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <!-- The tests that lean on Tomcat's and Boot's internals run here too, from the same sources. -->
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <compileSourceRoots>
                <root>${project.basedir}/src/test/java</root>
                <root>${project.basedir}/../greenlock-spring-boot-autoconfigure/src/test/java</root>
                <root>${project.basedir}/../greenlock-core/src/testFixtures/java</root>
              </compileSourceRoots>
              <testIncludes>
                <include>**/Boot3*.java</include>
                <include>**/autoconfigure/server/*Contract*.java</include>
                <include>**/autoconfigure/server/Tomcat*.java</include>
                <include>**/autoconfigure/server/Servlet*.java</include>
                <include>**/autoconfigure/server/FakeCertificates.java</include>
                <include>**/autoconfigure/server/ServerApp.java</include>
                <include>**/autoconfigure/server/ServerUnderTest.java</include>
                <include>**/actuator/EndpointIT.java</include>
                <include>**/actuator/MonitoredApp.java</include>
                <include>**/actuator/MonitoringIT.java</include>
                <include>**/autoconfigure/RuntimeHintsTest.java</include>
                <include>**/usertests/Production.java</include>
                <include>**/usertests/TestGuardIT.java</include>
                <include>**/testing/Eventually.java</include>
                <include>**/testing/Pebble.java</include>
                <include>**/testing/AcmeEndpoint.java</include>
                <include>**/testing/FaultProxy.java</include>
                <include>**/testing/Prox*.java</include>
                <include>**/testing/ServerProcess.java</include>
                <include>**/testing/Servers.java</include>
                <include>**/testing/TestApp.java</include>
                <include>**/testing/WatchedStore.java</include>
                <include>**/testing/FreePorts.java</include>
                <include>**/testing/Hellos.java</include>
                <include>**/testing/HttpReply.java</include>
                <include>**/testing/MovableClock.java</include>
                <include>**/testing/TestCertificates.java</include>
                <include>**/testing/TlsClient.java</include>
              </testIncludes>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <!-- There is no API here, but Maven Central wants a Javadoc jar beside each jar. -->
          <execution>
            <id>empty-javadoc</id>
            <goals>
              <goal>jar</goal>
            </goals>
            <configuration>
              <classifier>javadoc</classifier>
              <excludes>
                <exclude>**</exclude>
              </excludes>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
