import type { Exclusion } from '../../files/ignored.js';
import { Inventory } from '../../inventory/inventory.js';
import { isRendered, type Identity, type Rendered } from '../../model/binding/identity.js';
import { names } from '../../model/problem.js';
import { awsTrustPolicy } from '../../report/targets/aws.js';
import { clusterSpiffeIds } from '../../report/targets/clusterspiffeid.js';
import { entraCredential } from '../../report/targets/entra.js';
import { spireEntries } from '../../report/targets/spire-entries.js';
import type { Target } from '../../report/targets/target.js';
import { vaultRole } from '../../report/targets/vault.js';
import { formatFinding } from '../../report/text.js';
import { isError } from '../../rules/finding.js';
import { judgeAll } from '../../rules/manifests/judge-all.js';
import { quote } from '../../text/quote.js';
import { toPolicy, type PolicyFlags } from '../flags.js';
import { place, readAllSources } from '../inputs.js';
import { EXIT, say, usesColour } from '../terminal.js';

type Argument = 'parentId' | 'trustAnchorArn' | 'audience' | 'issuer';

export interface RenderFlags extends PolicyFlags, Partial<Record<Argument, string>> {
  format: keyof typeof FORMATS;
  namespace: string;
  binding?: string;
  exclude?: Exclusion[];
}

const FORMATS = {
  clusterspiffeid: { target: clusterSpiffeIds, needs: undefined },
  'spire-entries': { target: spireEntries, needs: 'parentId' },
  'aws-trust-policy': { target: awsTrustPolicy, needs: 'trustAnchorArn' },
  'vault-role': { target: vaultRole, needs: 'audience' },
  'entra-credential': { target: entraCredential, needs: 'issuer' },
} satisfies Record<string, { target: Target; needs: Argument | undefined }>;

export async function render(paths: string[], flags: RenderFlags): Promise<void> {
  const { target, needs } = FORMATS[flags.format];
  const argument = needs ? flags[needs] : '';
  if (!flags.trustDomain) throw new Error('render needs --trust-domain');
  if (argument === undefined) {
    throw new Error(`--format ${flags.format} needs --${needs?.replace(/[A-Z]/g, '-$&').toLowerCase()}`);
  }

  const sources = await readAllSources(paths, { namespace: flags.namespace, exclude: flags.exclude });
  if (sources.patches.size > 0 || sources.warnings.some(({ code }) => code === 'UnrenderedTemplate')) {
    throw new Error(
      'the output would be unpatched or incomplete: pipe in what kustomize or helm builds, or use --exclude',
    );
  }
  const inventory = new Inventory(toPolicy(flags));
  const findings = judgeAll(sources.manifests, inventory);
  for (const finding of findings) {
    process.stderr.write(formatFinding(place(finding, sources), usesColour(process.stderr)));
  }
  if (findings.some(isError)) {
    process.exitCode = EXIT.findings;
    return;
  }

  const all = [...inventory.identities.values()]
    .filter(({ binding }) => !binding.deleting)
    .sort((a, b) => (a.binding.key < b.binding.key ? -1 : 1));
  const { text, warning } = target({
    identities: chosen(all, flags.binding),
    all: all.filter(isRendered),
    policy: inventory.policy,
    argument,
  });
  if (warning) say(warning);
  process.stdout.write(text);
}

/** Leaving out a binding that does not render would revoke its identity when the output is applied. */
function chosen(all: Identity[], key: string | undefined): Rendered[] {
  const identities = all.filter(({ binding }) => key === undefined || binding.key === key);
  if (identities.length === 0) throw new Error(`found no binding ${key ? `${quote(key)} ` : ''}to render`);
  const incomplete = identities.filter(({ complete }) => !complete).map(({ binding }) => binding);
  if (incomplete.length > 0) {
    throw new Error(
      `cannot render ${names(incomplete)}: each needs its pool and objective among the files, and they must agree`,
    );
  }
  return identities.filter(isRendered);
}
