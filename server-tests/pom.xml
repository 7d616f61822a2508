<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.greenlock</groupId>
    <artifactId>greenlock-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>greenlock-server-tests</artifactId>
  <packaging>pom</packaging>
  <name>Greenlock on the other web servers</name>
  <description>Tests only. Each module runs Tomcat's contract suites on the class path that a user of its server has.</description>

  <modules>
    <module>jetty</module>
    <module>jetty-boot3</module>
    <module>netty</module>
    <module>netty-boot3</module>
  </modules>

  <properties>
    <maven.deploy.skip>true</maven.deploy.skip>
    <maven.install.skip>true</maven.install.skip>
    <shared.tests>${project.basedir}/../../greenlock-spring-boot-autoconfigure/src/test/java</shared.tests>
    <shared.fixtures>${project.basedir}/../../greenlock-core/src/testFixtures/java</shared.fixtures>
    <!-- Tests that compile on one line of Spring Boot only. -->
    <server.line-tests>${server.tests}</server.line-tests>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-test</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-actuator</artifactId>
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
      <groupId>dev.greenlock</groupId>
      <artifactId>greenlock-spring-boot-starter-boringssl</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-compiler-plugin</artifactId>
          <executions>
            <!-- A module names its own tests by the property server.tests, and takes them from the folder server.sources. -->
            <execution>
              <id>default-testCompile</id>
              <configuration>
                <compileSourceRoots>
                  <root>${server.sources}</root>
                  <root>${shared.tests}</root>
                  <root>${shared.fixtures}</root>
                </compileSourceRoots>
                <!-- The compiler finds what these use. -->
                <testIncludes>
                  <include>${server.tests}</include>
                  <include>${server.line-tests}</include>
                </testIncludes>
                <implicit>class</implicit>
              </configuration>
            </execution>
          </executions>
        </plugin>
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
          <artifactId>maven-jar-plugin</artifactId>
          <configuration>
            <skipIfEmpty>true</skipIfEmpty>
          </configuration>
        </plugin>
      </plugins>
    </pluginManagement>
  </build>

  <profiles>
    <!-- The handshake suite on the JDK that scripts/test names, as for Tomcat. -->
    <profile>
      <id>second-jdk</id>
      <activation>
        <property>
          <name>test.second-java</name>
        </property>
      </activation>
      <build>
        <pluginManagement>
          <plugins>
            <plugin>
              <artifactId>maven-failsafe-plugin</artifactId>
              <executions>
                <execution>
                  <id>second-jdk</id>
                  <goals>
                    <goal>integration-test</goal>
                  </goals>
                  <configuration>
                    <jvm>${test.second-java}</jvm>
                    <groups>handshake</groups>
                    <reportNameSuffix>second-jdk</reportNameSuffix>
                  </configuration>
                </execution>
              </executions>
            </plugin>
          </plugins>
        </pluginManagement>
      </build>
    </profile>
  </profiles>
</project>
