import java.io.*;
import java.math.*;
import java.nio.file.*;
import java.util.*;
import java.util.regex.*;
import jkind.lustre.*;
import jkind.lustre.values.*;
import jkind.util.BigFraction;

/** With a file, a node and a file of inputs, prints the outputs. With nothing, answers one request for each line. */
public class Driver extends jkind.lustre.visitors.Evaluator {
    final Map<String, Expr> equations = new HashMap<>();
    final List<Map<String, Value>> history = new ArrayList<>();
    int tick;

    public Value visit(IdExpr e) {
        Map<String, Value> now = history.get(tick);
        if (!now.containsKey(e.id)) now.put(e.id, equations.containsKey(e.id) ? eval(equations.get(e.id)) : null);
        return now.get(e.id);
    }

    public Value visit(BinaryExpr e) {
        return e.op == BinaryOp.ARROW ? eval(tick == 0 ? e.left : e.right) : super.visit(e);
    }

    public Value visit(UnaryExpr e) {
        if (e.op != UnaryOp.PRE) return super.visit(e);
        if (tick == 0) return null;
        tick--;
        Value before = eval(e.expr);
        tick++;
        return before;
    }

    static Value parse(String word, Type type) {
        if (type == NamedType.BOOL) return BooleanValue.fromBoolean(word.equals("true"));
        if (type != NamedType.REAL) return new IntegerValue(new BigInteger(word));
        String[] parts = (word + "/1").split("/");
        return new RealValue(BigFraction.valueOf(new BigDecimal(parts[0])).divide(new BigFraction(new BigInteger(parts[1]))));
    }

    static String run(Path file, String main, Path inputs) throws Exception {
        Program program = new jkind.lustre.builders.ProgramBuilder(jkind.Main.parseLustre(file.toString())).setMain(main).build();
        jkind.analysis.StaticAnalyzer.check(program, jkind.SolverOption.Z3);
        Node node = jkind.translation.Translate.translate(program).getMainNode();
        Driver driver = new Driver();
        node.equations.forEach(it -> driver.equations.put(it.lhs.get(0).id, it.expr));
        StringBuilder out = new StringBuilder();
        for (String line : Files.readAllLines(inputs)) {
            Map<String, Value> now = new HashMap<>();
            Iterator<String> words = Arrays.asList(line.split(" ")).iterator();
            node.inputs.forEach(it -> now.put(it.id, parse(words.next(), it.type)));
            driver.history.add(now);
            driver.equations.keySet().forEach(name -> driver.visit(new IdExpr(name)));
            node.outputs.forEach(it -> out.append(Objects.toString(now.get(it.id), "nil")).append(' '));
            driver.tick++;
        }
        return out.toString();
    }

    static String member(String request, String name) {
        Matcher found = Pattern.compile('"' + name + "\":\"([^\"]*)").matcher(request);
        return found.find() ? found.group(1) : "";
    }

    public static void main(String[] args) throws Exception {
        PrintStream out = System.out;
        System.setOut(System.err);
        if (args.length > 0) {
            out.println(run(Path.of(args[0]), args[1], Path.of(args[2])));
            return;
        }
        for (Scanner requests = new Scanner(System.in); requests.hasNextLine();) {
            String request = requests.nextLine();
            Path folder = Path.of(member(request, "folder"));
            try {
                String outputs = run(folder.resolve(member(request, "file")), member(request, "node"), folder.resolve(member(request, "inputs")));
                out.println("{\"output\": \"" + outputs + "\"}");
            } catch (RuntimeException thrown) {
                StringWriter trace = new StringWriter();
                thrown.printStackTrace(new PrintWriter(trace));
                StringBuilder text = new StringBuilder();
                trace.toString().chars().forEach(c -> text.append('\\').append(String.format("u%04x", c)));
                out.println("{\"error\": \"" + text + "\"}");
            }
        }
    }
}
