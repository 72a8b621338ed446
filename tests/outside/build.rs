fn main() {
    for name in ["forwarding", "liveness"] {
        secateur::build_grammar(name, &[format!("../../grammars/examples/{name}.ag")]);
    }
    secateur::build_grammar("folds", &["folds.ag"]);
    secateur::build_grammar("demand", &["../engine/demand.ag"]);
    secateur::build_grammar("extended", &["c.ext.unless", "c.ext.foreach", "c.ext.defer"]);
}
