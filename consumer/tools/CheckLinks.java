import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.FieldVisitor;
import org.springframework.asm.Handle;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;

/**
 * Fails if Greenlock's jars use a method or field that a library on the same class path lacks. The JVM would notice
 * only when that line runs. Each argument is a file that holds a class path. A class that is absent altogether is an
 * optional integration, or the other Boot line's.
 */
public class CheckLinks {

    private record Use(String by, String owner, String member) {}

    private record Type(List<String> parents, Set<String> members, List<Use> uses) {}

    private final Map<String, Type> types = new HashMap<>();
    private final ClassLoader loader;

    private CheckLinks(ClassLoader loader) {
        this.loader = loader;
    }

    public static void main(String[] files) throws IOException {
        Set<String> broken = new TreeSet<>();
        for (String file : files) {
            List<URL> urls = new ArrayList<>();
            List<String> ours = new ArrayList<>();
            for (String jar : Files.readString(Path.of(file)).strip().split(File.pathSeparator)) {
                urls.add(new File(jar).toURI().toURL());
                if (new File(jar).getName().startsWith("greenlock-")) {
                    ours.addAll(classesIn(jar));
                }
            }
            if (ours.isEmpty()) {
                broken.add(file + " has no class of Greenlock's");
            }
            try (var loader = new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
                CheckLinks check = new CheckLinks(loader);
                ours.stream()
                        .flatMap(name -> check.type(name).uses().stream())
                        .filter(use -> check.lacks(use.owner(), use.member()))
                        .forEach(use -> broken.add(
                                file + ": " + use.by() + " uses " + use.owner() + "." + use.member()));
            }
        }
        broken.forEach(System.out::println);
        System.exit(broken.isEmpty() ? 0 : 1);
    }

    private static List<String> classesIn(String jar) throws IOException {
        try (ZipFile zip = new ZipFile(jar)) {
            return Collections.list(zip.entries()).stream()
                    .map(ZipEntry::getName)
                    .filter(name -> name.endsWith(".class") && !name.contains("/shaded/"))
                    .map(name -> name.substring(0, name.length() - ".class".length()))
                    .toList();
        }
    }

    private boolean lacks(String owner, String member) {
        Type type = type(owner);
        return type != null
                && !type.members().contains(member)
                && (member.startsWith("<init>") || type.parents().stream().allMatch(parent -> lacks(parent, member)));
    }

    /** Null if it is absent. */
    private Type type(String name) {
        return types.computeIfAbsent(name, this::read);
    }

    private Type read(String name) {
        try (InputStream in = loader.getResourceAsStream(name + ".class")) {
            if (in == null) {
                return null;
            }
            ClassReader reader = new ClassReader(in);
            Type type = new Type(new ArrayList<>(List.of(reader.getInterfaces())), new HashSet<>(), new ArrayList<>());
            if (reader.getSuperName() != null) {
                type.parents().add(reader.getSuperName());
            }
            reader.accept(collector(name, type), name.startsWith("dev/greenlock/") ? 0 : ClassReader.SKIP_CODE);
            return type;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static ClassVisitor collector(String by, Type type) {
        MethodVisitor uses = new MethodVisitor(SpringAsmInfo.ASM_VERSION) {
            @Override
            public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
                type.uses().add(new Use(by, owner, name + descriptor));
            }

            @Override
            public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
                // The compiler's --release has checked the JDK's, some of which take any signature.
                if (!owner.startsWith("java/")) {
                    type.uses().add(new Use(by, owner, name + descriptor));
                }
            }

            @Override
            public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
                for (Object argument : arguments) {
                    if (argument instanceof Handle target) {
                        visitMethodInsn(0, target.getOwner(), target.getName(), target.getDesc(), false);
                    }
                }
            }
        };
        return new ClassVisitor(SpringAsmInfo.ASM_VERSION) {
            @Override
            public FieldVisitor visitField(int access, String name, String descriptor, String signature, Object value) {
                type.members().add(name + descriptor);
                return null;
            }

            @Override
            public MethodVisitor visitMethod(
                    int access, String name, String descriptor, String signature, String[] exceptions) {
                type.members().add(name + descriptor);
                return uses;
            }
        };
    }
}
