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
  </dependencies>

  <build>
    <plugins>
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
              </compileSourceRoots>
              <testIncludes>
                <include>**/Boot3*.java</include>
                <include>**/autoconfigure/FakeCertificates.java</include>
                <include>**/autoconfigure/ManagementPortTest.java</include>
                <include>**/autoconfigure/ParkingTest.java</include>
                <include>**/autoconfigure/PlainPortTest.java</include>
                <include>**/autoconfigure/ServerApp.java</include>
                <include>**/autoconfigure/SslSettingsTest.java</include>
                <include>**/actuator/EndpointTest.java</include>
                <include>**/actuator/Monitored.java</include>
                <include>**/actuator/MonitoringTest.java</include>
                <include>**/autoconfigure/RuntimeHintsTest.java</include>
                <include>**/usertests/Production.java</include>
                <include>**/usertests/TestGuardTest.java</include>
                <include>**/testing/Eventually.java</include>
                <include>**/testing/Pebble.java</include>
                <include>**/testing/ServerProcess.java</include>
                <include>**/testing/Servers.java</include>
                <include>**/testing/TestApp.java</include>
                <include>**/testing/WatchedStore.java</include>
                <include>**/testing/FreePorts.java</include>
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
