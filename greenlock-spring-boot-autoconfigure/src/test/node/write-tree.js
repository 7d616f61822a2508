'use strict';
// Writes one site into a folder with Greenlock's own packages, calling them as Greenlock does.
// Usage: node write-tree.js JOB.json, where the job has version (2, 3 or 4), folder, server, email, accountKey,
// names, privkey, cert, chain and, optionally, challenges and deleted.
const crypto = require('crypto');
const fs = require('fs');
const path = require('path');

const job = JSON.parse(fs.readFileSync(process.argv[2], 'utf8'));
const subject = job.names[0];
const pems = { privkey: job.privkey, cert: job.cert, chain: job.chain };
const accountKey = crypto.createPrivateKey(job.accountKey);
const keypair = {
  privateKeyJwk: accountKey.export({ format: 'jwk' }),
  privateKeyPem: job.accountKey,
  publicKeyPem: crypto.createPublicKey(accountKey).export({ type: 'spki', format: 'pem' }),
};

async function version2() {
  const store = require('le-store-certbot').create({ configDir: job.folder });
  const options = store.getOptions();
  const args = { server: job.server, email: job.email, agreeTos: true, domains: job.names, pems };
  // Greenlock 2 fills in the store's templates before each call.
  for (const [name, value] of Object.entries(options)) {
    if (typeof value === 'string') {
      args[name] = value
        .replace(':configDir', job.folder)
        .replace(':hostname', subject)
        .replace(':serverDir', options.serverDirGet(args));
    }
  }
  args.account = await store.accounts.setAsync(args, { keypair, receipt: { contact: ['mailto:' + job.email] } });
  await store.certificates.setKeypairAsync(args, { privateKeyPem: job.privkey });
  await store.certificates.setAsync(args);
}

async function version3or4() {
  const home = job.version === 4 ? path.join(job.folder, 'greenlock.d') : job.folder;
  const store = require('greenlock-store-fs').create({ basePath: home, directoryUrl: job.server });
  await store.accounts.setKeypair({ account: {}, email: job.email, keypair });
  await store.certificates.setKeypair({ subject, keypair: { privateKeyPem: job.privkey } });
  await store.certificates.set({ subject, pems });

  const configFile = path.join(home, job.version === 4 ? 'config.json' : 'manager.json');
  const manager = require('greenlock-manager-fs').create({ configFile });
  await manager.defaults({
    subscriberEmail: job.email,
    agreeToTerms: true,
    store: { module: 'greenlock-store-fs', basePath: job.version === 4 ? './greenlock.d' : home },
    challenges: { 'http-01': { module: 'acme-http-01-standalone' } },
    renewOffset: '-45d',
    serverKeyType: 'RSA-2048',
  });
  await manager.set({ subject, altnames: job.names, challenges: job.challenges });
  if (job.deleted) {
    await manager.remove({ subject });
  }
}

(job.version === 2 ? version2() : version3or4()).catch((error) => {
  console.error(error);
  process.exit(1);
});
