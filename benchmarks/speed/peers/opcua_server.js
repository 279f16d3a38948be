// Plays a table of float32 values, one row a second, with node-opcua: PORT FILE_OF_VALUES FILE_OF_NAMES.
// The tests' server takes each value as an order, and cannot take 10,000 a second.
const fs = require("node:fs");
const ua = require("node-opcua");

const [port, valuesFile, namesFile] = process.argv.slice(2);
const names = fs.readFileSync(namesFile, "utf8").split("\n");
const values = new Float32Array(new Uint8Array(fs.readFileSync(valuesFile)).buffer);
const started = Date.now();
const row = () => Math.floor((Date.now() - started) / 1000) % (values.length / names.length);

async function main() {
  ua.Subscription.maxNotificationPerPublishHighLimit = 100000;
  const server = new ua.OPCUAServer({
    port: Number(port),
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    registerServerMethod: ua.RegisterServerMethod.HIDDEN,
    serverCertificateManager: new ua.OPCUACertificateManager({ rootFolder: "pki" }),
    userCertificateManager: new ua.OPCUACertificateManager({ rootFolder: "user-pki" }),
    serverCapabilities: { maxMonitoredItems: 1e6, maxMonitoredItemsPerSubscription: 1e6 },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  const namespace = space.registerNamespace("urn:benchmark:plant");
  names.forEach((name, column) => {
    const get = () => new ua.Variant({ dataType: ua.DataType.Float, value: values[row() * names.length + column] });
    const node = { nodeId: `s=${name}`, browseName: name, dataType: "Float", minimumSamplingInterval: 1000 };
    namespace.addVariable({ ...node, value: { get } });
  });
  await server.start();
}

main();
