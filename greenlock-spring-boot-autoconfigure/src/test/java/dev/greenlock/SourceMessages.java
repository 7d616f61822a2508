package dev.greenlock;

import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.BlockTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.ConditionalExpressionTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.LiteralTree;
import com.sun.source.tree.MemberSelectTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.NewClassTree;
import com.sun.source.tree.ParenthesizedTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePath;
import com.sun.source.util.TreePathScanner;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** The texts in Java sources, read with the compiler's parser. {@link #GAP} stands for what only a run can fill in. */
final class SourceMessages {

    static final String GAP = "…";

    /** The methods that log a warning or an error, or hand one on to be logged. */
    private static final Set<String> REPORTING = Set.of("warn", "error", "failed", "problem");

    /** One text in the source. Each branch of a conditional in it makes another wording. */
    record Message(String place, List<String> wordings) {}

    private final Set<String> texts = new LinkedHashSet<>();
    private final List<Message> reported = new ArrayList<>();
    private final Map<String, String> superclasses = new HashMap<>();

    SourceMessages(List<Path> sources) throws IOException {
        JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
        try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8)) {
            JavacTask task = (JavacTask) compiler.getTask(
                    null, files, null, List.of("-proc:none"), null, files.getJavaFileObjectsFromPaths(sources));
            Iterable<? extends CompilationUnitTree> units = task.parse();
            units.forEach(unit -> unit.getTypeDecls().forEach(this::noteSuperclasses));
            units.forEach(unit -> new Scanner(Trees.instance(task)).scan(unit, null));
        }
    }

    /** Every string and concatenation, whatever it is for. */
    Set<String> texts() {
        return texts;
    }

    /** What is logged as a warning or an error, and the message of each {@link GreenlockException}. */
    List<Message> reported() {
        return reported;
    }

    private void noteSuperclasses(Tree tree) {
        if (tree instanceof ClassTree type) {
            superclasses.put(type.getSimpleName().toString(), lastName(type.getExtendsClause()));
            type.getMembers().forEach(this::noteSuperclasses);
        }
    }

    private boolean isOurException(String type) {
        return type.equals("GreenlockException")
                || (superclasses.containsKey(type) && isOurException(superclasses.get(type)));
    }

    private static String lastName(Tree name) {
        return name instanceof MemberSelectTree member ? member.getIdentifier().toString() : String.valueOf(name);
    }

    private static List<String> wordings(Tree tree, TreePath scope) {
        if (tree instanceof LiteralTree literal) {
            return List.of(literal.getValue() instanceof String text ? text : GAP);
        }
        if (tree instanceof ParenthesizedTree inner) {
            return wordings(inner.getExpression(), scope);
        }
        if (tree instanceof ConditionalExpressionTree choice) {
            return Stream.of(choice.getTrueExpression(), choice.getFalseExpression())
                    .flatMap(branch -> wordings(branch, scope).stream())
                    .distinct()
                    .toList();
        }
        if (tree instanceof BinaryTree sum && sum.getKind() == Tree.Kind.PLUS) {
            List<String> ends = wordings(sum.getRightOperand(), scope);
            return wordings(sum.getLeftOperand(), scope).stream()
                    .flatMap(start -> ends.stream().map(end -> (start + end).replace(GAP + GAP, GAP)))
                    .distinct()
                    .toList();
        }
        return tree instanceof IdentifierTree name ? valueOf(name, scope) : List.of(GAP);
    }

    /** What the nearest local variable or field of this name starts out as. */
    private static List<String> valueOf(IdentifierTree name, TreePath scope) {
        for (TreePath at = scope; at != null; at = at.getParentPath()) {
            List<? extends Tree> members = at.getLeaf() instanceof BlockTree block
                    ? block.getStatements()
                    : at.getLeaf() instanceof ClassTree type ? type.getMembers() : List.of();
            for (Tree member : members) {
                if (member instanceof VariableTree variable
                        && variable.getName().equals(name.getName())) {
                    return wordings(variable.getInitializer(), at);
                }
            }
        }
        return List.of(GAP);
    }

    private final class Scanner extends TreePathScanner<Void, Void> {

        private final Trees trees;
        private String type = "";

        Scanner(Trees trees) {
            this.trees = trees;
        }

        @Override
        public Void visitClass(ClassTree tree, Void unused) {
            String outer = type;
            type = tree.getSimpleName().toString();
            super.visitClass(tree, null);
            type = outer;
            return null;
        }

        @Override
        public Void visitLiteral(LiteralTree tree, Void unused) {
            texts.addAll(wordings(tree, getCurrentPath()));
            return null;
        }

        @Override
        public Void visitBinary(BinaryTree tree, Void unused) {
            if (getCurrentPath().getParentPath().getLeaf().getKind() != Tree.Kind.PLUS) {
                texts.addAll(wordings(tree, getCurrentPath()));
            }
            return super.visitBinary(tree, null);
        }

        @Override
        public Void visitMethodInvocation(MethodInvocationTree tree, Void unused) {
            String method = lastName(tree.getMethodSelect());
            if (REPORTING.contains(method) || (method.equals("super") && isOurException(type))) {
                report(tree, tree.getArguments());
            }
            return super.visitMethodInvocation(tree, null);
        }

        @Override
        public Void visitNewClass(NewClassTree tree, Void unused) {
            if (isOurException(lastName(tree.getIdentifier()))) {
                report(tree, tree.getArguments());
            }
            return super.visitNewClass(tree, null);
        }

        /** The arguments are read as one line, as the cause and the remedy of a start-up failure are. */
        private void report(Tree call, List<? extends Tree> arguments) {
            List<String> lines = List.of("");
            for (Tree argument : arguments) {
                List<String> parts = wordings(argument, getCurrentPath());
                lines = lines.stream()
                        .flatMap(line -> parts.stream().map(part -> (line + " " + part).strip()))
                        .toList();
            }
            texts.addAll(lines);
            CompilationUnitTree unit = getCurrentPath().getCompilationUnit();
            long line =
                    unit.getLineMap().getLineNumber(trees.getSourcePositions().getStartPosition(unit, call));
            reported.add(new Message(Path.of(unit.getSourceFile().getName()).getFileName() + ":" + line, lines));
        }
    }
}
