// host.ts, which stays JavaScript.
@external("host", "operate")
export declare function operate(op: i32, a: f64, b: f64): f64;
