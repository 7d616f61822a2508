<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd"
         child.project.url.inherit.append.path="false">
  <modelVersion>4.0.0</modelVersion>

  <groupId>dev.greenlock</groupId>
  <artifactId>greenlock-parent</artifactId>
  <version>0.1.0-SNAPSHOT</version>
  <packaging>pom</packaging>

  <name>Greenlock for Spring Boot</name>
  <description>Let's Encrypt HTTPS that renews itself, inside a Spring Boot application.</description>
  <url>${repository.url}</url>

  <licenses>
    <license>
      <name>Apache-2.0</name>
      <url>https://www.apache.org/licenses/LICENSE-2.0.txt</url>
    </license>
  </licenses>
  <developers>
    <developer>
      <name>The Greenlock for Spring Boot maintainers</name>
    </developer>
  </developers>
  <scm child.scm.connection.inherit.append.path="false" child.scm.developerConnection.inherit.append.path="false"
       child.scm.url.inherit.append.path="false">
    <connection>scm:git:${repository.url}</connection>
    <developerConnection>scm:git:${repository.url}</developerConnection>
    <url>${repository.url}</url>
  </scm>

  <modules>
    <module>greenlock-bom</module>
    <module>greenlock-local-ca</module>
    <module>greenlock-core</module>
    <module>greenlock-spring-boot-autoconfigure</module>
    <module>greenlock-spring-boot3</module>
    <module>greenlock-spring-boot-starter</module>
    <module>greenlock-spring-boot-starter-webflux</module>
    <module>greenlock-spring-boot-starter-boringssl</module>
    <module>sample-app</module>
    <module>sample-gateway</module>
    <module>sample-gateway/boot3</module>
    <module>server-tests</module>
    <module>webflux-tests</module>
    <module>webflux-tests/boot3</module>
    <module>migration-tests</module>
    <module>benchmarks</module>
    <module>benchmarks/jetty</module>
    <module>benchmarks/netty</module>
  </modules>

  <properties>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <maven.compiler.release>17</maven.compiler.release>
    <!-- The date of every entry in a jar, so that the same source gives the same bytes. -->
    <project.build.outputTimestamp>2026-01-01T00:00:00Z</project.build.outputTimestamp>
    <!-- The https address of the source repository. A release needs it. -->
    <repository.url/>

    <spring-boot.version>4.2.0</spring-boot.version>
    <!-- What the published POMs ask for: the oldest supported Boot's versions. Gradle takes the highest version that
         anyone asks for, so anything newer would lift the application's. -->
    <oldest.spring-boot.version>3.5.0</oldest.spring-boot.version>
    <oldest.spring-framework.version>6.2.7</oldest.spring-framework.version>
    <oldest.slf4j.version>2.0.17</oldest.slf4j.version>
    <oldest.micrometer.version>1.15.0</oldest.micrometer.version>
    <oldest.netty.version>4.1.121.Final</oldest.netty.version>
    <oldest.netty-tcnative.version>2.0.70.Final</oldest.netty-tcnative.version>

    <acme4j.version>4.0.0</acme4j.version>
    <archunit.version>1.5.1</archunit.version>
    <aws-sdk.version>2.59.7</aws-sdk.version>
    <blockhound.version>1.0.17.RELEASE</blockhound.version>
    <bouncycastle.version>1.87</bouncycastle.version>
    <dnsjava.version>3.7.1</dnsjava.version>
    <!-- The last release that runs on Java 17. -->
    <error-prone.version>2.42.0</error-prone.version>
    <icu4j.version>79.1</icu4j.version>
    <jose4j.version>0.9.7</jose4j.version>
    <jqwik.version>1.9.3</jqwik.version>
    <jspecify.version>1.0.0</jspecify.version>
    <nullaway.version>0.14.4</nullaway.version>

    <!-- Futures are chained for their effects throughout; the other three are matters of taste. -->
    <error-prone.checks>-XepExcludedPaths:.*/target/.* -Xep:FutureReturnValueIgnored:OFF -Xep:MissingSummary:OFF -Xep:StringSplitter:OFF -Xep:AddressSelection:OFF</error-prone.checks>
    <other.servers>io.projectreactor.netty:*,org.eclipse.jetty*:*,*:spring-boot-jetty,*:spring-boot-netty,*:spring-boot-reactor-netty</other.servers>
    <!-- Failsafe does not heed -DskipTests by itself. -->
    <skipTests>false</skipTests>
    <skipITs>${skipTests}</skipITs>
    <test.forks>2</test.forks>
    <!-- Test JVMs are short-lived: the optimising compiler costs more than it returns. -->
    <test.jvm>-Xmx1g -XX:TieredStopAtLevel=1 -XX:+UseSerialGC</test.jvm>
    <!-- true turns a suite that lacks its server from skipped into failed. -->
    <test.require-servers>false</test.require-servers>
  </properties>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-dependencies</artifactId>
        <version>${spring-boot.version}</version>
        <type>pom</type>
        <scope>import</scope>
      </dependency>
      <dependency>
        <groupId>org.shredzone.acme4j</groupId>
        <artifactId>acme4j-client</artifactId>
        <version>${acme4j.version}</version>
      </dependency>
      <dependency>
        <groupId>org.bouncycastle</groupId>
        <artifactId>bcprov-jdk18on</artifactId>
        <version>${bouncycastle.version}</version>
      </dependency>
      <dependency>
        <groupId>org.bouncycastle</groupId>
        <artifactId>bcpkix-jdk18on</artifactId>
        <version>${bouncycastle.version}</version>
      </dependency>
      <dependency>
        <groupId>org.bitbucket.b_c</groupId>
        <artifactId>jose4j</artifactId>
        <version>${jose4j.version}</version>
      </dependency>
      <dependency>
        <groupId>dnsjava</groupId>
        <artifactId>dnsjava</artifactId>
        <version>${dnsjava.version}</version>
      </dependency>
      <dependency>
        <groupId>org.jspecify</groupId>
        <artifactId>jspecify</artifactId>
        <version>${jspecify.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <pluginManagement>
      <plugins>
        <plugin>
          <artifactId>maven-clean-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-resources-plugin</artifactId>
          <version>3.5.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-dependency-plugin</artifactId>
          <version>3.11.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-install-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-deploy-plugin</artifactId>
          <version>3.2.0</version>
        </plugin>
        <plugin>
          <artifactId>maven-compiler-plugin</artifactId>
          <version>3.16.0</version>
          <configuration>
            <parameters>true</parameters>
            <compilerArgs>
              <!-- Otherwise each shape of concatenation generates classes the first time that it runs. -->
              <arg>-XDstringConcat=inline</arg>
            </compilerArgs>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-jar-plugin</artifactId>
          <version>3.5.1</version>
          <configuration>
            <!-- Or a second build would shade a jar that is shaded already. -->
            <forceCreation>true</forceCreation>
            <archive>
              <manifest>
                <addDefaultImplementationEntries>true</addDefaultImplementationEntries>
              </manifest>
            </archive>
          </configuration>
        </plugin>
        <!-- Two libraries would change the application, so they go inside our jars, under other names. With Caffeine,
             Boot picks another CacheManager. dnsjava has a messages.properties, which Boot takes for the application's,
             and offers itself as the JVM's resolver. Of a third, ICU4J, we use a fiftieth. -->
        <plugin>
          <artifactId>maven-shade-plugin</artifactId>
          <version>3.6.2</version>
          <executions>
            <execution>
              <goals>
                <goal>shade</goal>
              </goals>
              <configuration>
                <createDependencyReducedPom>false</createDependencyReducedPom>
                <artifactSet>
                  <includes>
                    <include>com.github.ben-manes.caffeine:caffeine</include>
                    <include>dnsjava:dnsjava</include>
                    <include>com.ibm.icu:icu4j</include>
                  </includes>
                </artifactSet>
                <relocations>
                  <relocation>
                    <pattern>com.github.benmanes.caffeine</pattern>
                    <shadedPattern>${shaded.package}.caffeine</shadedPattern>
                  </relocation>
                  <relocation>
                    <pattern>org.xbill.DNS</pattern>
                    <shadedPattern>${shaded.package}.dnsjava</shadedPattern>
                  </relocation>
                  <relocation>
                    <pattern>com.ibm.icu</pattern>
                    <shadedPattern>${shaded.package}.icu</shadedPattern>
                  </relocation>
                </relocations>
                <filters>
                  <filter>
                    <artifact>com.github.ben-manes.caffeine:caffeine</artifact>
                    <includes>
                      <include>com/**</include>
                      <include>META-INF/LICENSE</include>
                    </includes>
                    <!-- Its generated classes for weak or soft values, and for refreshing. -->
                    <excludes>
                      <exclude>**/cache/SI*.class</exclude>
                      <exclude>**/cache/WI*.class</exclude>
                      <exclude>**/cache/PW*.class</exclude>
                      <exclude>**/cache/PD*.class</exclude>
                      <exclude>**/cache/FW*.class</exclude>
                      <exclude>**/cache/FD*.class</exclude>
                      <exclude>**/cache/*R.class</exclude>
                      <exclude>**/cache/*RMS.class</exclude>
                      <exclude>**/cache/*RMW.class</exclude>
                    </excludes>
                  </filter>
                  <filter>
                    <artifact>dnsjava:dnsjava</artifact>
                    <includes>
                      <include>org/**</include>
                      <include>META-INF/LICENSE</include>
                      <!-- Scanners find a library's version by this. -->
                      <include>META-INF/maven/**</include>
                    </includes>
                    <excludes>
                      <exclude>org/xbill/DNS/spi/**</exclude>
                      <exclude>org/xbill/DNS/tools/**</exclude>
                    </excludes>
                  </filter>
                  <!-- All that IDNA.nameToASCII can reach, and what the verifier loads for it.
                       PackagedIcuIT holds it against the whole. -->
                  <filter>
                    <artifact>com.ibm.icu:icu4j</artifact>
                    <includes>
                      <include>META-INF/maven/**</include>
                      <include>com/ibm/icu/ICUConfig.properties</include>
                      <include>com/ibm/icu/impl/data/icudata/nfc.nrm</include>
                      <include>com/ibm/icu/impl/data/icudata/uts46.nrm</include>
                      <include>com/ibm/icu/impl/data/icudata/ubidi.icu</include>
                      <include>com/ibm/icu/impl/data/icudata/uprops.icu</include>
                      <include>com/ibm/icu/impl/Cache*.class</include>
                      <include>com/ibm/icu/impl/ClassLoaderUtil*.class</include>
                      <include>com/ibm/icu/impl/ICUBinary*.class</include>
                      <include>com/ibm/icu/impl/ICUConfig*.class</include>
                      <include>com/ibm/icu/impl/ICUData.class</include>
                      <include>com/ibm/icu/impl/ICUData$*.class</include>
                      <include>com/ibm/icu/impl/ICUDebug.class</include>
                      <include>com/ibm/icu/impl/IllegalIcuArgumentException.class</include>
                      <include>com/ibm/icu/impl/Norm*.class</include>
                      <include>com/ibm/icu/impl/Punycode.class</include>
                      <include>com/ibm/icu/impl/SoftCache.class</include>
                      <include>com/ibm/icu/impl/Trie2*.class</include>
                      <include>com/ibm/icu/impl/UBiDiProps*.class</include>
                      <include>com/ibm/icu/impl/UCharacterProperty*.class</include>
                      <include>com/ibm/icu/impl/UTS46*.class</include>
                      <include>com/ibm/icu/lang/IterableOfInt.class</include>
                      <include>com/ibm/icu/lang/UCharacter.class</include>
                      <include>com/ibm/icu/lang/UCharacterEnums*.class</include>
                      <include>com/ibm/icu/lang/UScript*.class</include>
                      <include>com/ibm/icu/text/IDNA*.class</include>
                      <include>com/ibm/icu/text/Normalizer2*.class</include>
                      <include>com/ibm/icu/text/StringPrepParseException.class</include>
                      <include>com/ibm/icu/text/UTF16.class</include>
                      <include>com/ibm/icu/util/CodePoint*.class</include>
                      <include>com/ibm/icu/util/ICU*Exception.class</include>
                      <include>com/ibm/icu/util/*ValueIterator.class</include>
                      <include>com/ibm/icu/util/VersionInfo.class</include>
                    </includes>
                  </filter>
                </filters>
                <transformers>
                  <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                    <resource>META-INF/LICENSE</resource>
                  </transformer>
                </transformers>
              </configuration>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-surefire-plugin</artifactId>
          <version>3.6.1</version>
          <configuration>
            <!-- By default Surefire would also take an *IT whose name begins with "Test". -->
            <excludes>
              <exclude>**/*IT.java</exclude>
              <exclude>**/*$*</exclude>
            </excludes>
            <forkCount>${test.forks}</forkCount>
            <argLine>${test.jvm}</argLine>
            <failIfNoSpecifiedTests>false</failIfNoSpecifiedTests>
            <redirectTestOutputToFile>true</redirectTestOutputToFile>
            <systemPropertyVariables>
              <test.require-servers>${test.require-servers}</test.require-servers>
            </systemPropertyVariables>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-failsafe-plugin</artifactId>
          <version>3.6.1</version>
          <configuration>
            <forkCount>${test.forks}</forkCount>
            <argLine>${test.jvm}</argLine>
            <failIfNoSpecifiedTests>false</failIfNoSpecifiedTests>
            <!-- Not the jar: the sample's is repackaged. -->
            <classesDirectory>${project.build.outputDirectory}</classesDirectory>
            <redirectTestOutputToFile>true</redirectTestOutputToFile>
            <systemPropertyVariables>
              <test.require-servers>${test.require-servers}</test.require-servers>
            </systemPropertyVariables>
          </configuration>
        </plugin>
        <plugin>
          <groupId>org.springframework.boot</groupId>
          <artifactId>spring-boot-maven-plugin</artifactId>
          <version>${spring-boot.version}</version>
        </plugin>
        <plugin>
          <groupId>com.diffplug.spotless</groupId>
          <artifactId>spotless-maven-plugin</artifactId>
          <version>3.11.0</version>
          <configuration>
            <java>
              <includes>
                <include>src/*/java/**/*.java</include>
              </includes>
              <palantirJavaFormat>
                <version>2.103.0</version>
              </palantirJavaFormat>
            </java>
          </configuration>
        </plugin>
        <plugin>
          <artifactId>maven-source-plugin</artifactId>
          <version>3.4.0</version>
          <configuration>
            <!-- Maven Central wants one from the starter too. -->
            <forceCreation>true</forceCreation>
          </configuration>
          <executions>
            <execution>
              <goals>
                <goal>jar-no-fork</goal>
              </goals>
            </execution>
          </executions>
        </plugin>
        <plugin>
          <artifactId>maven-javadoc-plugin</artifactId>
          <version>3.12.0</version>
          <configuration>
            <sourceFileExcludes>
              <exclude>dev/greenlock/internal/**</exclude>
            </sourceFileExcludes>
            <!-- "missing" would demand a tag for each parameter that the sentence already explains. -->
            <doclint>all,-missing</doclint>
            <failOnWarnings>true</failOnWarnings>
            <detectOfflineLinks>false</detectOfflineLinks>
            <notimestamp>true</notimestamp>
            <locale>en</locale>
            <quiet>true</quiet>
          </configuration>
          <executions>
            <execution>
              <goals>
                <goal>jar</goal>
              </goals>
            </execution>
          </executions>
        </plugin>
      </plugins>
    </pluginManagement>
    <plugins>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <executions>
          <execution>
            <id>licence</id>
            <phase>process-resources</phase>
            <goals>
              <goal>copy-resources</goal>
            </goals>
            <configuration>
              <outputDirectory>${project.build.outputDirectory}/META-INF</outputDirectory>
              <resources>
                <resource>
                  <directory>${maven.multiModuleProjectDirectory}</directory>
                  <includes>
                    <include>LICENSE</include>
                    <include>NOTICE</include>
                  </includes>
                </resource>
              </resources>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- No published POM refers to this one. -->
      <plugin>
        <artifactId>maven-deploy-plugin</artifactId>
        <inherited>false</inherited>
        <configuration>
          <skip>true</skip>
        </configuration>
      </plugin>
      <!-- Tests that start a server are named *IT, and run here. -->
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
      <!-- Published POMs stand alone, so a user's build reads neither this parent nor our Boot version's BOM. -->
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>flatten-maven-plugin</artifactId>
        <!-- The last release that runs on Maven 3.8. -->
        <version>1.8.0</version>
        <configuration>
          <flattenMode>ossrh</flattenMode>
          <!-- A module's "unpublished" profile holds the dependencies that are for this build alone. -->
          <pomElements>
            <profiles>remove</profiles>
          </pomElements>
          <outputDirectory>${project.build.directory}</outputDirectory>
        </configuration>
        <executions>
          <execution>
            <phase>prepare-package</phase>
            <goals>
              <goal>flatten</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- On unless -Dquick is given. -->
    <profile>
      <id>checks</id>
      <activation>
        <property>
          <name>!quick</name>
        </property>
      </activation>
      <build>
        <plugins>
          <plugin>
            <groupId>com.diffplug.spotless</groupId>
            <artifactId>spotless-maven-plugin</artifactId>
            <executions>
              <execution>
                <phase>validate</phase>
                <goals>
                  <goal>check</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <configuration>
              <showWarnings>true</showWarnings>
              <compilerArgs combine.children="append">
                <arg>-Werror</arg>
                <arg>-XDcompilePolicy=simple</arg>
                <arg>-XDaddTypeAnnotationsToSymbol=true</arg>
                <arg>--should-stop=ifError=FLOW</arg>
              </compilerArgs>
              <annotationProcessorPaths combine.children="append">
                <path>
                  <groupId>com.google.errorprone</groupId>
                  <artifactId>error_prone_core</artifactId>
                  <version>${error-prone.version}</version>
                </path>
                <path>
                  <groupId>com.uber.nullaway</groupId>
                  <artifactId>nullaway</artifactId>
                  <version>${nullaway.version}</version>
                </path>
              </annotationProcessorPaths>
            </configuration>
            <executions>
              <execution>
                <id>default-compile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>-Xplugin:ErrorProne ${error-prone.checks} -Xep:NullAway:ERROR -XepOpt:NullAway:AnnotatedPackages=dev.greenlock</arg>
                  </compilerArgs>
                </configuration>
              </execution>
              <execution>
                <id>default-testCompile</id>
                <configuration>
                  <compilerArgs combine.children="append">
                    <arg>-Xplugin:ErrorProne ${error-prone.checks} -Xep:NullAway:OFF -Xep:RequireExplicitNullMarking:OFF</arg>
                  </compilerArgs>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-source-plugin</artifactId>
          </plugin>
          <plugin>
            <artifactId>maven-javadoc-plugin</artifactId>
          </plugin>
        </plugins>
      </build>
    </profile>
    <!-- "deploy" signs the published artifacts, and lays them out in a folder. scripts/release runs it. -->
    <profile>
      <id>release</id>
      <properties>
        <altDeploymentRepository>release::file:${maven.multiModuleProjectDirectory}/target/release</altDeploymentRepository>
        <!-- A copy in the local repository would hide what was published. -->
        <maven.install.skip>true</maven.install.skip>
      </properties>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-enforcer-plugin</artifactId>
            <version>3.6.3</version>
            <executions>
              <execution>
                <goals>
                  <goal>enforce</goal>
                </goals>
                <configuration>
                  <rules>
                    <requireReleaseVersion>
                      <message>The version is a snapshot. Set the release's, as docs/releasing.md describes.</message>
                    </requireReleaseVersion>
                    <requireProperty>
                      <property>repository.url</property>
                      <regex>https://.+</regex>
                      <message>Set repository.url in pom.xml to the https address of the source repository.</message>
                      <regexMessage>Set repository.url in pom.xml to the https address of the source repository.</regexMessage>
                    </requireProperty>
                  </rules>
                </configuration>
              </execution>
            </executions>
          </plugin>
          <plugin>
            <artifactId>maven-source-plugin</artifactId>
          </plugin>
          <plugin>
            <artifactId>maven-javadoc-plugin</artifactId>
          </plugin>
          <plugin>
            <artifactId>maven-gpg-plugin</artifactId>
            <version>3.2.8</version>
            <executions>
              <execution>
                <goals>
                  <goal>sign</goal>
                </goals>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
