<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.greenlock</groupId>
    <artifactId>greenlock-server-tests</artifactId>
    <version>0.1.0-SNAPSHOT</version>
  </parent>

  <artifactId>greenlock-tests-netty-boot3</artifactId>
  <name>Greenlock on Reactor Netty and Spring Boot 3.5</name>
  <description>Tests only.</description>

  <properties>
    <spring-boot.version>3.5.16</spring-boot.version>
    <server.sources>${project.basedir}/../netty/src/test/java</server.sources>
    <server.tests>**/Netty*.java</server.tests>
    <server.line-tests>**/WebTestClientOnBoot3IT.java</server.line-tests>
    <!-- For BlockHound. -->
    <test.jvm>-Xmx1g -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-PrintWarnings -XX:+AllowRedefinitionToAddDeleteMethods</test.jvm>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.greenlock</groupId>
      <artifactId>greenlock-spring-boot-starter-webflux</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-codec-haproxy</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.projectreactor.tools</groupId>
      <artifactId>blockhound</artifactId>
      <version>${blockhound.version}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
