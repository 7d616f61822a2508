<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.greenlock</groupId>
    <artifactId>greenlock-parent</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>greenlock-bom</artifactId>
  <packaging>pom</packaging>
  <name>Greenlock BOM</name>
  <description>Keeps Greenlock's artifacts at one version, and manages no other.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.greenlock</groupId>
        <artifactId>greenlock-core</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.greenlock</groupId>
        <artifactId>greenlock-local-ca</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.greenlock</groupId>
        <artifactId>greenlock-spring-boot-autoconfigure</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.greenlock</groupId>
        <artifactId>greenlock-spring-boot-autoconfigure</artifactId>
        <version>${project.version}</version>
        <classifier>contracts</classifier>
      </dependency>
      <dependency>
        <groupId>dev.greenlock</groupId>
        <artifactId>greenlock-spring-boot3</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.greenlock</groupId>
        <artifactId>greenlock-spring-boot-starter</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.greenlock</groupId>
        <artifactId>greenlock-spring-boot-starter-webflux</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.greenlock</groupId>
        <artifactId>greenlock-spring-boot-starter-boringssl</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>flatten-maven-plugin</artifactId>
        <configuration>
          <updatePomFile>true</updatePomFile>
          <pomElements>
            <!-- The list above, without the parent's, which would set the application's Boot version. -->
            <dependencyManagement>interpolate</dependencyManagement>
          </pomElements>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
